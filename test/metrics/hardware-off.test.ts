import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { generateTrace, simulate } from '../../src/index.js';
import { renderReport } from '../../src/report/report.js';
import { openDatabase } from '../../src/store/database.js';
import { configOf, runSummaries, saveRun } from '../../src/store/runs.js';
import { saveTrace } from '../../src/store/traces.js';
import { scratchFolder } from '../store/fixtures.js';

const trace = generateTrace('cable', { seed: 1, settings: { days: 2, requests: 400, titles: 30 } });
const blanked = (value) => (row) => ({
  ...row,
  cpu_seconds: value,
  memory_seconds: value,
  missed_deadlines: value,
});
const [withNaNs, withNulls] = [blanked(NaN), blanked(null)];

it.each([
  { policy: 'spa', link: '15Mbps', fail: ['v3:at=21h,for=1h'] },
  { policy: 'carte+lru:chunk=10min', delivery: 'patching', link: '15Mbps' },
])('leaves out the hardware figures of $policy, and changes no other', (settings) => {
  const options = { cache: '30%', ...settings };
  const [on, off] = [simulate(trace, options), simulate(trace, { ...options, hardware: 'off' })];
  expect(on.summary.cpu_seconds).toBeGreaterThan(0);
  expect(off).toEqual({
    ...on,
    config: off.config,
    summary: withNaNs(on.summary),
    daily: on.daily.map(withNaNs),
    sites: on.sites.map(withNaNs),
    siteDaily: on.siteDaily.map(withNaNs),
    hardware: [],
    hardwareDaily: [],
    operations: [],
    operationDaily: [],
  });
});

it('stores NULL, and draws no chart of server time', () => {
  const db = openDatabase(join(scratchFolder(), 'test.sqlite'), true);
  onTestFinished(() => void db.close());
  const { id } = saveTrace(db, trace);
  ['off', 'modern'].forEach((hardware, run) =>
    saveRun(db, run + 1, id, simulate(trace, { policy: 'lru', hardware })),
  );
  const [off, on] = runSummaries(db);
  expect(off).toMatchObject(withNulls({ hardware: 'off' }));
  expect(configOf(off).hardware.isOff).toBe(true);
  const pageOf = (...runs) => renderReport(db, { runs, sweeps: [] });
  expect(pageOf(off)).not.toContain('CPU and memory time');
  expect(pageOf(off, on)).toContain('CPU and memory time');
});
