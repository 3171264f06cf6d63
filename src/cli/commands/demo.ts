import { join, parse } from 'node:path';
import type { Database } from 'better-sqlite3';
import { messageOf } from '../../base/errors.js';
import { formatBytes, formatRate } from '../../base/quantity.js';
import { keepTrace, withDatabase } from '../database.js';
import { COMMON_FLAGS, defineCommand, JOBS_FLAG } from '../flags.js';
import { RUN_FLAGS } from '../run-setup.js';
import { selectRuns } from '../run-table.js';
import { note, say, warn } from '../terminal.js';

const POLICIES = [
  ...['lru', 'lru:source=origin', 'lfu', 'gds', 'pbc', 'nac', 'nac-seg', 'spa', 'cc'],
  // coop's closest rivals on this workload, with its chunks.
  ...['lru', 'nac', 's3fifo'].map((name) => `${name}:chunk=125MB`),
  'coop',
];

/** The Warren network of Carbunar et al. The demo divides its titles, requests and caches by SHRINK. */
const WARREN = { days: 18, requests: 4.6e6, titles: 12_625, cacheBytes: 4e12, linkBps: 1e9 };
const SHRINK = 10;
/**
 * Links shrink less than the rest. Bitrates stay the same, so a burst of viewers weighs more on a small link, and at
 * a tenth of the capacity the ring would be overloaded.
 */
const LINK_SHRINK = 5;

function nextSteps(trace: string, file: string): string {
  const db = file === COMMON_FLAGS.db.default ? '' : ` --db ${file}`;
  return `
Harmed: the share of viewings that stalled, were refused or failed.
TMT: bytes fetched because of misses. TLT: bytes summed over all links. BLT: bytes on the busiest link.
SLB: busiest minus idlest link. Wear: the share of its SSD that the worst site rewrites.
Placed: bytes sent ahead of demand, which are not in TMT.

The runs are stored in ${file}. Next, try:
  vodring compare ${trace} --baseline lru${db}
  vodring query busiest-links${db}
  vodring query "SELECT policy, date, tlt_bytes FROM run_daily"${db}`;
}

/** Writes the HTML report beside the database. The runs are already stored, so failing to write is only a warning. */
async function writeReport(db: Database, trace: string): Promise<void> {
  const { writeReportFile } = await import('../../report/file.js');
  const { renderReport } = await import('../../report/report.js');
  const { dir, name } = parse(db.name);
  const file = join(dir, `${name}-demo.html`);
  const runs = (await selectRuns(db, [trace])).slice(-POLICIES.length);
  const page = renderReport(db, { runs, sweeps: [] });
  await writeReportFile(file, { database: db.name }, page).then(
    () => say(`\nFor the charts, open ${file} in a browser.`),
    (error: unknown) => warn(`No report was written. ${messageOf(error)}`),
  );
}

export const demo = defineCommand({
  command: 'demo',
  describe: 'Compare the main policies on a small cable workload',
  builder: (parser) =>
    parser.options({
      admission: RUN_FLAGS.admission,
      patience: RUN_FLAGS.patience,
      warmup: RUN_FLAGS.warmup,
      jobs: JOBS_FLAG,
    }),
  async handler(flags) {
    const { generateTrace } = await import('../../trace/workloads/generate.js');
    const { loadTopology } = await import('../../topology/load.js');
    const { resolveRun } = await import('../../engine/resolve.js');
    const { runPolicies } = await import('../run-policies.js');
    const settings = {
      days: WARREN.days,
      requests: WARREN.requests / SHRINK,
      titles: Math.round(WARREN.titles / SHRINK),
    };
    const [cache, link] = [WARREN.cacheBytes / SHRINK, WARREN.linkBps / LINK_SHRINK];
    const trace = generateTrace('cable', { name: 'demo', settings });
    const topology = loadTopology('warren');
    const { admission, patience, warmup } = flags;
    const configs = POLICIES.map((policy) =>
      resolveRun(trace, topology, { policy, cache, link, admission, patience, warmup }),
    );
    await withDatabase(flags.db, 'create', async (db) => {
      note(
        `A synthetic cable workload at 1/${SHRINK} of full size, on a ring of four hub offices with ` +
          `${formatBytes(cache)} caches and ${formatRate(link)} links.`,
      );
      const { id, name } = await keepTrace(db, trace);
      // "harmed" covers the underflows, and without their column the table fits in 120 characters.
      await runPolicies(db, { id, trace }, configs, { ...flags, hiddenColumn: 'underflows' });
      say(nextSteps(name, flags.db));
      await writeReport(db, name);
    });
  },
});
