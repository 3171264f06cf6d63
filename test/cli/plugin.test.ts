import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { oneIn, slowTest } from '../support/full-run.js';
import { workspace } from './harness.js';

const EXAMPLE = fileURLToPath(new URL('../../examples/hyperbolic.mjs', import.meta.url));

const plugin = (name, body) => `import { definePolicy } from 'vodring';
export default definePolicy({ name: '${name}', options: { newest: false }, create(cache, options) {
${body}
} });`;

const FILES = {
  'log.csv': `time,id,size\n${[...'aaabcabcdad'].map((id, time) => `${time},${id},1\n`).join('')}`,
  'recent.mjs': plugin(
    'recent',
    `const order = new Set();
    const touch = (unit) => order.delete(unit) + order.add(unit);
    return { hit: touch, admitted: touch, evicted: (unit) => order.delete(unit), makeRoom(unit, room) {
      for (const unit of options.newest ? [...order].reverse() : order) if (!room.enough) room.take(unit);
    } };`,
  ),
  'throws.mjs': plugin('throws', "return { makeRoom() { throw new Error('no idea'); } };"),
  'stranger.mjs': plugin('stranger', 'return { makeRoom: (unit, room) => room.take(unit) };'),
  'broken.mjs': 'export default {',
  'nameless.mjs': 'export default { create() {} };',
  'empty.mjs': '',
};
const REPLAY = 'replay log.csv --topology single --cache 2';

slowTest.each(oneIn(2, [1, 2], 1))('runs plug-ins beside built-in policies with %i jobs', async (jobs) => {
  const line = `${REPLAY} --jobs ${jobs} --plugin recent.mjs --policy lru recent recent:newest=on hyperbolic --plugin`;
  const runs = await workspace(FILES).json(line, EXAMPLE);
  // By hand. LRU hits the second and third a, and the last d. Evicting the newest hits those two a, the
  // fourth a, and the second c.
  expect(runs.slice(0, 3).map((run) => run.hits)).toEqual([3, 3, 4]);
  expect(runs[3].evictions).toBe(runs[3].reads - runs[3].hits - 2);
  expect(JSON.parse(runs[1].config).plugin.sha256).toMatch(/^[\da-f]{64}$/);
});

slowTest.each([
  ['throws', /Policy throws failed: no idea \(.*throws\.mjs, line 3\)/],
  ['stranger', /Policy stranger failed: .*not in the cache/],
])('names the plug-in "%s" when it fails, and keeps the other runs', async (name, message) => {
  const { run, json } = workspace(FILES);
  const { code, stderr } = await run(`${REPLAY} --plugin ${name}.mjs --policy lru ${name} lfu`);
  expect(code).toBe(1);
  expect(stderr).toMatch(message);
  expect((await json('list runs')).map((row) => row.policy)).toEqual(['lru', 'lfu']);
});

it.each([
  ['absent.mjs', /Cannot read absent.mjs/],
  ['broken.mjs', /Cannot load the plug-in broken.mjs/],
  ['nameless.mjs', /nameless.mjs: A policy needs a name/],
  ['empty.mjs', /exports no policy/],
])('refuses %s', async (file, message) => {
  const { code, stderr } = await workspace(FILES).run(`policies --plugin ${file}`);
  expect(code).toBe(2);
  expect(stderr).toMatch(message);
});
