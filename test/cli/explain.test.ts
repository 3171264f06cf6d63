import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, renameSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { filesIn } from '../store/files.js';
import { FULL, slowTest } from '../support/full-run.js';
import { workspace } from './harness.js';

// Three streams of 8 Mbps share 16 Mbps for 1,500 s.
const FILES = {
  'titles.csv': 'id,size_bytes,bitrate_bps\n=rush,1e9,8e6\nother,1e9,8e6\n',
  'log.csv': `content,start\n${['=rush', '=rush', 'other'].map((id) => `${id},2024-03-01T19:00:00Z\n`).join('')}`,
};
const REPLAY =
  'replay log.csv --catalog titles.csv --timezone Europe/Oslo --topology single --link 16Mbps --patience unlimited';
const VIEW = 'SELECT * FROM explanations';
const plugin = (admits) =>
  `export default { name: 'mine', create: () => ({ admits: () => ${admits}, makeRoom() {} }) };`;

it('explain prints a table that adds up, and its rows are a view', async () => {
  const { ok, json } = workspace(FILES);
  await ok(`${REPLAY} --policy none`);
  const { stdout, stderr } = await ok('explain 1 --titles 1');
  expect(stdout.split('\n').map((line) => line.split(/ {2,}/).join('|'))).toEqual([
    'spell|link|start|end|title|bytes|share|miss|harmed',
    '|1|vso to v1|2024-03-01 20:00|20:25|=rush|2 GB|66.7%|first time|2',
    '|1|vso to v1|2024-03-01 20:00|20:25|(1 other title)|1 GB|33.3%|-|1',
    '',
  ]);
  expect(stderr).toMatch(/^note: Run 1 \(none\): 1 spell of congestion harmed 3 viewers\./);
  const rows = await json('query', VIEW);
  expect(rows[0]).toMatchObject({
    link: 'vso-v1',
    start: 1709319600,
    end: 1709321100,
    title: '=rush',
    bytes: 2e9,
  });
  expect(await json('explain log')).toEqual(rows);
});

slowTest('explain stores its rows once, guards CSV, and they go with their run', async () => {
  const { ok, json, run } = workspace(FILES);
  await ok(`${REPLAY} --policy none lru`);
  const [first, again] = [await ok('explain 1 2 1 --format csv'), await ok('explain 1 2 --format csv')];
  expect(first.stdout).toContain(`"'=rush"`);
  expect(again.stdout).toBe(first.stdout);
  await ok('remove 1');
  expect((await json('query', VIEW)).map((row) => row.run_id)).toEqual([2, 2]);
  expect(await run('explain 1')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('There is no run 1'),
  });
});

slowTest('explain says when a plug-in has moved or changed', async () => {
  const { folder, write, ok, run, json } = workspace({ ...FILES, 'mine.mjs': plugin(false) });
  await ok(`${REPLAY} --plugin mine.mjs --policy mine`);
  write('mine.mjs', plugin(true));
  const changed = await ok('explain 1');
  expect(changed.stderr).toMatch(/mine.mjs has changed since run 1/);
  expect(changed.stderr).toMatch(
    /does not give the stored figures: hits was 0 and is now 1, .* are not stored/,
  );
  expect(await json('query', VIEW)).toEqual([]);

  write('mine.mjs', plugin(false));
  renameSync(join(folder, 'mine.mjs'), join(folder, 'moved.mjs'));
  expect(await run('explain 1')).toMatchObject({ code: 2, stderr: expect.stringContaining('with --plugin') });
  expect((await ok('explain 1 --plugin moved.mjs')).stderr).not.toContain('warning');
  expect(await json('query', VIEW)).toHaveLength(2);
});

const formatOf = (number) =>
  gunzipSync(readFileSync(new URL(`../store/formats/${number}.sqlite.gz`, import.meta.url)));

slowTest.each([1, 2, 3])('explain repeats the runs that format %i stored', async (format) => {
  const { ok, json } = workspace({ 'vodring.sqlite': formatOf(format) });
  const { stderr } = await ok('explain 1 2 5');
  expect(stderr).not.toContain('warning');
  expect(await json('query', 'SELECT DISTINCT run_id FROM explanations')).toHaveLength(3);
});

// Root ignores permissions, so root runs the program as the user nobody, who may be unable to reach the checkout.
const USER = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};
const PROBE = ['-e', 'fs.readFileSync(process.argv[1])', resolve('dist/cli/main.js')];

it.runIf(FULL && spawnSync(process.execPath, PROBE, USER).status === 0)(
  'explain reads a read-only database, and says that it stores nothing',
  async () => {
    const { folder, ok } = workspace({ 'vodring.sqlite': formatOf(3) }, USER);
    chmodSync(join(folder, 'vodring.sqlite'), 0o444);
    chmodSync(folder, 0o777);
    const before = filesIn(folder);
    const { stdout, stderr } = await ok('explain 1');
    expect(stdout).toContain('first time');
    expect(stderr).toContain('read-only, so the rows of run 1 are not stored');
    expect(filesIn(folder)).toEqual(before);
  },
);
