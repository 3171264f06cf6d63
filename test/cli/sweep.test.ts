import { once } from 'node:events';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { generateTrace, simulate } from '../../src/index.js';
import { slowTest } from '../support/full-run.js';
import { workspace } from './harness.js';

const SETTINGS = { titles: 20, requests: 400 };
const GRID = `
trace: { generate: cable, set: { titles: 20, requests: 400, days: 2 } }
policy: [lru, { spec: lfu, set: { window: [1h, 12h] } }]
cache: [10%, 30%]
link: unlimited
seeds: 3
`;

function rowsOf(file, sql) {
  const db = new Sqlite(file, { readonly: true });
  try {
    return db.prepare(sql).all();
  } finally {
    db.close();
  }
}

const VIEWS = ['sweep_runs', 'sweep_means', 'sweep_values', 'run_daily', 'link_minute'];
const contentsOf = (file) =>
  VIEWS.map((view) => rowsOf(file, `SELECT * FROM ${view}`).map(JSON.stringify).sort());

describe('sweep', () => {
  slowTest('gives the same rows with one job and two, and the means of separate replays', async () => {
    const { folder, json } = workspace({ 'grid.yaml': GRID });
    const printed = await json('sweep grid.yaml --jobs 1 --db one.sqlite');
    expect(await json('sweep grid.yaml --jobs 2 --db two.sqlite')).toEqual(printed);
    expect(contentsOf(join(folder, 'two.sqlite'))).toEqual(contentsOf(join(folder, 'one.sqlite')));

    const tlt = (policy) =>
      [1, 2, 3].map((seed) => {
        const trace = generateTrace('cable', { seed, settings: { ...SETTINGS, days: 2 } });
        return simulate(trace, { policy, cache: '30%', link: 'unlimited', seed }).summary.tlt_bytes;
      });
    // Student's t for two degrees of freedom is 4.302653.
    const interval = ([a, b, c]) => {
      const mean = (a + b + c) / 3;
      const margin = 4.302653 * Math.sqrt(((a - mean) ** 2 + (b - mean) ** 2 + (c - mean) ** 2) / 2 / 3);
      return [mean, mean - margin, mean + margin];
    };
    const [own, base] = [tlt('lfu:window=12h'), tlt('lru')];
    const difference = interval(own.map((bytes, seed) => bytes - base[seed]));
    const row = printed.find(
      (r) => r.metric === 'tlt_bytes' && r.cache === '30%' && r.policy === 'lfu:window=12h',
    );
    const found = [row.mean, row.low, row.high, row.difference, row.difference_low, row.difference_high];
    expect(found.map((bytes) => bytes / 1e9)).toEqual(
      [...interval(own), ...difference].map((bytes) => expect.closeTo(bytes / 1e9, 2)),
    );
    expect(row.relative_change).toBeCloseTo(difference[0] / interval(base)[0], 9);
    expect(
      rowsOf(
        join(folder, 'one.sqlite'),
        `SELECT name, value, number, unit FROM sweep_values WHERE point = ${row.point} ORDER BY 1`,
      ),
    ).toEqual([
      { name: 'cache', value: '30%', number: 0.3, unit: 'share' },
      { name: 'policy', value: 'lfu', number: null, unit: null },
      { name: 'policy.window', value: '12h', number: 43_200, unit: 'seconds' },
    ]);
  });

  slowTest('resumes after a kill, repeats no run, and ends with the rows of an unbroken sweep', async () => {
    // Logs each run that starts, and stops for good in the fourth while the gate is shut.
    const plugin = `
      import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
      export default { name: 'gated', create() {
        appendFileSync('started', '.');
        if (existsSync('gate') && readFileSync('started').length === 4) {
          writeFileSync('stopped', '');
          Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
        }
        return { makeRoom() {} };
      } };`;
    const grid = GRID.replace(/policy:.*/, 'policy: gated\ntopology: single');
    const { folder, start, ok, json } = workspace({ 'grid.yaml': grid, 'gated.mjs': plugin, gate: '' });
    const line = 'sweep grid.yaml --jobs 1 --plugin gated.mjs';
    const child = start(line);
    while (!existsSync(join(folder, 'stopped')) && child.exitCode === null) await setTimeout(20);
    child.kill('SIGKILL');
    await once(child, 'close');
    expect(await json('list sweeps')).toMatchObject([{ sweep: 'grid', runs: 6, finished_runs: 3 }]);
    expect(await json('query', 'SELECT * FROM sweep_means')).toEqual([]);

    expect((await ok(line)).stderr).toContain('6 runs: 3 stored already, 3 to do');
    expect(statSync(join(folder, 'started')).size).toBe(4 + 3);
    await ok(`${line} --db whole.sqlite`);
    expect(contentsOf(join(folder, 'vodring.sqlite'))).toEqual(contentsOf(join(folder, 'whole.sqlite')));
  });

  slowTest('runs only what an edit adds, drops the means of a removed run, and can be removed', async () => {
    const { write, ok, json } = workspace({ 'grid.yaml': GRID.replace('seeds: 3', 'minutes: off') });
    const count = async (view) => (await json('query', `SELECT count(*) AS n FROM ${view}`))[0].n;
    await ok('sweep grid.yaml --jobs 1');
    write('grid.yaml', GRID.replace('seeds: 3', 'minutes: off').replace('10%', '20%'));
    expect((await ok('sweep grid.yaml --jobs 1')).stderr).toContain('6 runs: 3 stored already, 3 to do');
    expect([await count('run_summary'), await count('link_minute')]).toEqual([9, 0]);

    // Run 4 is lru at 30%, the baseline of that size.
    await ok('remove 4');
    expect(await json('query', 'SELECT DISTINCT cache FROM sweep_means')).toEqual([{ cache: '20%' }]);
    await ok('remove --sweep grid --with-runs');
    expect(await json('query', 'SELECT run_id FROM run_summary')).toEqual(
      [1, 2, 3].map((run_id) => ({ run_id })),
    );
    expect([await count('sweeps'), await count('traces')]).toEqual([0, 1]);
  });

  slowTest('imports a log beside the file, and shows the other points when a run fails', async () => {
    const { run } = workspace({
      'log.csv': 'time,id,size\n1,a,100\n2,b,100\n3,a,100\n',
      'broken.mjs': "export default { name: 'broken', create() { throw new Error('no good'); } };",
      'grid.yaml': '{ trace: log.csv, topology: single, policy: [lru, broken], metrics: hits }',
    });
    const { code, stdout, stderr } = await run('sweep grid.yaml --jobs 1 --plugin broken.mjs');
    expect(code).not.toBe(0);
    expect(stdout).toMatch(/hits +lru +0.0% +1 +baseline/);
    expect(stdout).not.toContain('broken');
    expect(stderr).toMatch(/1 run failed.*\ngrid.yaml, point 2, policy broken, seed 1: .*no good/);
  });

  it.each([
    ['{ trace: cable, policy: lru }', 'write trace: { generate: cable }'],
    ['{ trace: { generate: zipf }, policy: lru, metrics: tlt }', 'Unknown metric "tlt"'],
  ])('refuses %s', async (text, cause) => {
    const { code, stderr } = await workspace({ 'grid.yaml': text }).run('sweep grid.yaml');
    expect([code, stderr]).toEqual([2, expect.stringContaining(cause)]);
  });
});
