import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { slowTest } from '../support/full-run.js';
import { workspace } from './harness.js';

// Objects of 2 and 3 bytes take turns. A cache of 3 holds one at a time, and one of 5 misses only the first two requests.
const LOG = { 'log.csv': 'time,id,size\n0,a,2\n1,b,3\n2,a,2\n3,b,3\n4,a,2\n' };
const points = (rows) =>
  rows.map((row) => [row.policy, row.cache_bytes, row.miss_ratio, row.byte_miss_ratio]);

/** Plug-ins that never evict. The second asks about the network, and hides any error that comes of it. */
const PLUGINS = `import { definePolicy, InputError } from 'vodring';
export default [
  definePolicy({ name: 'keep', create: () => ({ makeRoom() {} }) }),
  definePolicy({ name: 'asks', create: (cache) => ({
    admits(unit) { try { return cache.fetchCostPerByte(unit) >= 0; } catch { return false; } },
    makeRoom() {},
  }) }),
  definePolicy({ name: 'timed', startRun: (run) => (run.at(1.5, () => {}), () => ({ makeRoom() {} })) }),
  definePolicy({ name: 'picky', create: () => ({ makeRoom() { throw new InputError('No room.'); } }) }),
];`;

test('curve prints and stores its points, and a later command adds to them', async () => {
  const { json, ok, run, folder } = workspace(LOG);
  expect(points(await json('curve log.csv --policy lru fifo --cache 5,3'))).toEqual([
    ['lru', 3, 1, 1],
    ['lru', 5, 2 / 5, 5 / 12],
    ['fifo', 3, 1, 1],
    ['fifo', 5, 2 / 5, 5 / 12],
  ]);
  // A cache of 2 keeps a, since b passes it by.
  expect(points(await json('curve log --policy lru --cache 2,100%'))).toEqual([
    ['lru', 2, 3 / 5, 8 / 12],
    ['lru', 5, 2 / 5, 5 / 12],
  ]);
  expect(points(await json('curve log --policy lru --cache 5 --warmup 1s'))).toEqual([
    ['lru', 5, 1 / 4, 3 / 10],
  ]);
  expect(await json('list curves')).toMatchObject([
    { policy: 'fifo', sizes: 2 },
    { policy: 'lru', sizes: 3, smallest_bytes: 2, largest_bytes: 5 },
    { policy: 'lru', sizes: 1, warmup_seconds: 1 },
  ]);

  await ok('report log');
  const page = readFileSync(join(folder, 'vodring-report.html'), 'utf8');
  expect(page.match(/<figure data-title="(Byte miss|Miss) ratio"/g)).toHaveLength(4);
  expect(page).toContain('lru, 2 B: 66.7%');
  expect(page).toContain('At no size does one policy miss fewer bytes than all the others.');
  expect(page).toContain('lru misses 30.0% of the bytes with 5 B.');

  await ok('remove --curves log');
  expect((await run('report')).stderr).toMatch(/no runs/i);
  await ok('curve log --policy lru');
  expect((await ok('import log.csv --name log --replace')).stderr).toContain('dropped its curves');
});

slowTest(
  'a plug-in is replayed only if it needs that, and its failure leaves the curves before it',
  async () => {
    const { run, ok, write, folder } = workspace({ ...LOG, 'mine.mjs': PLUGINS });
    const flags = '--plugin mine.mjs --cache 3 --format json';
    const { code, stdout, stderr } = await run(`curve log.csv --policy keep asks timed picky ${flags}`);
    expect(JSON.parse(stdout).map((row) => [row.method, row.misses])).toEqual([
      ['no-network', 3],
      ['replay', 3],
      ['replay', 3],
    ]);
    expect(stderr).toMatch(/Policy picky failed: No room\. \(.*mine\.mjs, line 9\)/);
    expect(code).toBe(2);

    write('mine.mjs', PLUGINS.replace('{ makeRoom() {} }', '{ makeRoom() {}, admits: () => false }'));
    await ok(`curve log --policy keep ${flags}`);
    await ok('report');
    const page = readFileSync(join(folder, 'vodring-report.html'), 'utf8');
    expect(new Set(page.match(/keep \(\w{6}\)/g)).size).toBe(2);
  },
);

test.each([
  ['--policy carte+lru', /SSD cache alone/],
  ['--policy replicate', /has no curve/],
  ['--policy lru --cache unlimited', /--cache: Give finite sizes/],
  ['--policy lru --cache 1..5000:step=1', /over 1000 sizes/],
])('curve refuses %s before it reads a log', async (flags, message) => {
  const { code, stderr } = await workspace({}).run(`curve missing.csv ${flags}`);
  expect(stderr).toMatch(message);
  expect(code).toBe(2);
});
