import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { resolveRun } from '../../src/engine/resolve.js';
import { findBounds } from '../../src/bounds/bounds.js';
import { loadTopology, simulate } from '../../src/index.js';
import { renderReport } from '../../src/report/report.js';
import { saveBounds } from '../../src/store/bounds.js';
import { openDatabase } from '../../src/store/database.js';
import { runSummaries, saveRun } from '../../src/store/runs.js';
import { saveTrace } from '../../src/store/traces.js';
import { scratchFolder } from '../store/fixtures.js';
import { GB, HOUR, traceOf } from '../support/workload.js';
import { parse, textOf, textsOf } from './fixtures.js';

it('shows the distance of each run that the bounds cover, once there are any', async () => {
  // The model's example: v2 and v3 must each get the film, and a fixed copy at v2 takes 3 GB, as lru does.
  // With no cache, three fetches cross two links each, and 2 GB cross the busiest.
  const trace = traceOf({
    titles: { film: { size: GB, bitrate: 8e6 } },
    requests: ['v2', 'v3', 'v2'].map((site, at) => ({ at: at * HOUR, title: 'film', site })),
  });
  const db = openDatabase(join(scratchFolder(), 'test.sqlite'), true);
  onTestFinished(() => void db.close());
  const { id } = saveTrace(db, trace);
  ['replicate', 'lru', 'none', 'carte+lru'].forEach((policy, run) =>
    saveRun(db, run + 1, id, simulate(trace, { policy })),
  );
  const page = () => parse(renderReport(db, { runs: runSummaries(db), sweeps: [] }));
  expect(textOf(page().body)).not.toContain('Distance from the bounds');

  for (const cache of [undefined, '100%']) {
    const config = resolveRun(trace, loadTopology('warren'), { policy: 'none', cache });
    saveBounds(db, id, await findBounds(trace, config, 'tlt_bytes'));
  }
  const bounded = page();
  const table = [...bounded.querySelectorAll('.table')].find((table) => textOf(table).includes('run_bounds'));
  expect([...table.querySelectorAll('tr')].map((row) => textsOf(row, 'th, td'))).toEqual([
    ['Policy', 'Arrivals: bound', 'TLT: bound', 'BLT: bound', 'TLT: best fixed'],
    ['Measured from', '2 GB', '2 GB', '500 MB', '3 GB'],
    ['lru', '0.0%', '+50.0%', '+100.0%', '0.0%'],
    ['none', '+50.0%', '+200.0%', '+300.0%', '+100.0%'],
  ]);
  expect(textOf(bounded.body)).toContain('Not shown: replicate and carte+lru.');
});
