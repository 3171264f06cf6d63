import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { slowTest } from '../support/full-run.js';
import { EXAMPLE, workspace } from './harness.js';

// Three viewings of a 1 GB title behind one link: 1 GB crosses it under lru, and 3 GB under none.
const LOG = 'log.csv --catalog titles.csv --topology single';

describe('what-ifs', () => {
  slowTest('are compared only with runs of the same demand', async () => {
    const { ok, json } = workspace();
    await ok(`replay ${LOG} --policy none`);
    await ok(`replay ${LOG} --policy none lru --growth 2 --bitrate-factor 4`);
    expect(await json('compare')).toMatchObject([
      { growth: 1, bitrate_factor: 1, requests: 3, baseline_run_id: 1 },
      { growth: 2, bitrate_factor: 4, requests: 6, baseline_run_id: 2, tmt_bytes: 24e9 },
      { baseline_run_id: 2, tmt_bytes: 4e9, comparable: 1 },
    ]);
    const { stdout, stderr } = await ok('compare --baseline 1 --daily');
    expect(stdout).toMatch(/growth +bitrates/);
    expect(stdout).not.toMatch(/[+-]\d+\.\d%/);
    expect(stderr).toContain('Runs of different demand are not ranked');
    expect(stderr).not.toContain('Turning viewers away');
  });

  slowTest('have bounds and report parts of their own', async () => {
    const { ok, json, folder } = workspace();
    for (const flags of ['', '--bitrate-factor 4', '--growth 2']) {
      await ok(`replay ${LOG} --policy lru ${flags}`);
      await ok(`bound ${LOG} ${flags}`);
    }
    await ok(`replay ${LOG} --policy lru --growth 2 --seed 2`);
    const sql =
      "SELECT run_id, round(bound_bytes / 1e9, 2) AS gb FROM run_bounds WHERE kind = 'bound' AND metric = 'tlt_bytes' ORDER BY 1";
    expect(await json('query', sql)).toEqual([
      { run_id: 1, gb: 1 },
      { run_id: 2, gb: 4 },
      { run_id: 3, gb: 1 },
    ]);
    expect((await json('query traffic-by-policy')).map((row) => row.tlt_change)).toEqual([0, 0, 0, 0]);
    await ok('report');
    const page = readFileSync(join(folder, 'vodring-report.html'), 'utf8');
    expect(page.match(/<article/g)).toHaveLength(4);
    expect(page).toContain('4 times the bitrates · ');
  });

  slowTest('are axes of a sweep', async () => {
    const grid =
      'trace: log\ntopology: single\npolicy: none\ngrowth: [1, 2]\nbitrate-factor: [1, 4]\nmetrics: tmt_bytes';
    const { ok, json } = workspace({ ...EXAMPLE, 'grid.yaml': grid });
    await ok('import log.csv --catalog titles.csv --name log');
    const rows = await json('sweep grid.yaml --jobs 1');
    expect(rows.map((row) => [row.growth, row.bitrate_factor, row.mean])).toEqual([
      ['1', '1', 3e9],
      ['1', '4', 12e9],
      ['2', '1', 6e9],
      ['2', '4', 24e9],
    ]);
  });

  slowTest('are taken by tune and plan', async () => {
    const { json } = workspace();
    const tuned = await json(
      `tune ${LOG} --policy pbc --option csf --range 1..2 --step 1 --growth 2 --bitrate-factor 4 --jobs 1`,
    );
    expect(tuned[0]).toMatchObject({ requests: 6, watched_bytes: 24e9 });
    expect(await json(`plan ${LOG} --policy none --find link --bitrate-factor 4 --jobs 1`)).toMatchObject([
      { link_bps: 32e6 },
    ]);
  });
});
