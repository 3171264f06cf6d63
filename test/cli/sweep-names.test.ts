import { cpSync, existsSync, readFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { GATE, until, watched } from '../jobs/queue-rig.js';
import { workspace } from './harness.js';
import { slowTest } from '../support/full-run.js';

const grid = (policy, trace = 'log.csv') =>
  `{ trace: ${trace}, topology: single, policy: [${policy}], metrics: hits }`;
// One object is asked for twice in a, and three times in b.
const FILES = {
  'a/sweep.yaml': grid('lru'),
  'a/log.csv': 'time,id,size\n0,x,5\n9,x,5\n',
  'b/sweep.yaml': grid('fifo'),
  'b/log.csv': 'time,id,size\n0,x,5\n9,x,5\n19,x,5\n',
};
const MEANS =
  "SELECT sweep, file, policy, mean FROM sweep_means JOIN sweeps USING (sweep) WHERE metric = 'hits' ORDER BY 1";
const meansIn = async ({ json }) => (await json('query', MEANS)).map((row) => Object.values(row).join(' '));

slowTest('keeps two sweep files of one name apart, through edits and a move of the project', async () => {
  const space = workspace(FILES);
  await space.ok('sweep a/sweep.yaml');
  expect((await space.ok('sweep b/sweep.yaml')).stderr).toContain('stored as the sweep "sweep-2"');
  expect(await meansIn(space)).toEqual(['sweep a/sweep.yaml lru 1', 'sweep-2 b/sweep.yaml fifo 2']);

  const moved = workspace({});
  cpSync(space.folder, moved.folder, { recursive: true });
  moved.write('b/sweep.yaml', grid('none'));
  symlinkSync('b', join(moved.folder, 'link'));
  await moved.ok('sweep ./link/sweep.yaml');
  renameSync(join(moved.folder, 'a'), join(moved.folder, 'c'));
  await moved.ok('sweep c/sweep.yaml');
  expect(await meansIn(moved)).toEqual(['sweep c/sweep.yaml lru 1', 'sweep-2 b/sweep.yaml none 0']);

  await moved.ok('report --sweep sweep-2');
  expect(readFileSync(join(moved.folder, 'vodring-report.html'), 'utf8')).toContain(
    'Sweep sweep-2 (b/sweep.yaml)',
  );
  await moved.ok('remove --sweep sweep');
  expect((await moved.ok('list sweeps')).stdout).toMatch(/^sweep .*\nsweep-2 .*b\/sweep.yaml\n$/);
});

slowTest('keeps the sweep of a deleted file when a different file takes its name', async () => {
  const space = workspace(FILES);
  await space.ok('sweep a/sweep.yaml');
  rmSync(join(space.folder, 'a'), { recursive: true });
  await space.ok('sweep b/sweep.yaml');
  expect(await meansIn(space)).toEqual(['sweep a/sweep.yaml lru 1', 'sweep-2 b/sweep.yaml fifo 2']);
});

slowTest('runs both files in one command', async () => {
  const rows = await workspace(FILES).json('sweep a/sweep.yaml b/sweep.yaml');
  expect(rows).toMatchObject([
    { sweep: 'sweep', policy: 'lru', mean: 1 },
    { sweep: 'sweep-2', policy: 'fifo', mean: 2 },
  ]);
});

slowTest.each([
  ['b/sweep.yaml', 0, /hits +gate +0\.0% +1 /],
  ['a/sweep.yaml', 1, /Another command changed/],
])('prints no figures of %s, which is run meanwhile', async (other, code, output) => {
  const { folder, start, write, ok } = workspace({
    ...FILES,
    'a/sweep.yaml': grid('gate'),
    'gate.mjs': GATE,
    hold: '',
  });
  const first = watched(start('sweep a/sweep.yaml --plugin gate.mjs'));
  await until(() => existsSync(join(folder, 'held')));
  write(other, grid('none'));
  await ok(`sweep ${other}`);
  rmSync(join(folder, 'hold'));
  expect(await first.ended).toBe(code);
  expect(first.said).toMatch(output);
});

slowTest('gives a sweep of an older format to the first file of its name', async () => {
  const old = gunzipSync(readFileSync(new URL('../store/formats/3.sqlite.gz', import.meta.url)));
  const space = workspace({ ...FILES, 'vodring.sqlite': old });
  expect((await space.ok('sweep a/sweep.yaml b/sweep.yaml')).stderr).toContain(
    'replaces the grid of "sweep"',
  );
  expect(await meansIn(space)).toEqual(['sweep a/sweep.yaml lru 1', 'sweep-2 b/sweep.yaml fifo 2']);
});
