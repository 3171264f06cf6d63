import type { Row } from '../../store/query.js';
import { keepTrace, withDatabase } from '../database.js';
import { defineCommand, textFlag } from '../flags.js';
import { printRows } from '../output.js';
import { withProgress } from '../progress.js';
import { RUN_FLAGS, setUpRuns } from '../run-setup.js';
import { note } from '../terminal.js';
import { findInput, withTraceInput } from '../trace-input.js';

const CURVE_FLAGS = {
  policy: {
    type: 'string',
    array: true,
    requiresArg: true,
    demandOption: true,
    describe: 'One or more of name[:key=value,...]; see "vodring policies"',
  },
  cache: {
    ...textFlag('cache', 'Sizes and ranges, such as 1GB,4GB or 1%..50% or 1TB..8TB:step=1TB'),
    default: '1%..100%',
  },
  warmup: RUN_FLAGS.warmup,
  seed: RUN_FLAGS.seed,
  plugin: RUN_FLAGS.plugin,
  jobs: RUN_FLAGS.jobs,
} as const;

const HEADINGS = {
  policy: 'policy',
  cache_bytes: 'cache',
  miss_ratio: 'misses',
  byte_miss_ratio: 'byte misses',
};

export const curve = defineCommand({
  command: 'curve <trace..>',
  describe: 'Find the miss ratio of one cache at each of many sizes',
  builder: (parser) =>
    withTraceInput(parser)
      .options(CURVE_FLAGS)
      .group(Object.keys(CURVE_FLAGS), 'The curves:')
      .example('$0 curve week --policy lru sieve s3fifo --cache 1%..50%', ''),
  async handler(flags) {
    const { formatDuration, formatPercent } = await import('../../base/quantity.js');
    const { cacheSizesOf, checkCurvePolicy, findCurve } = await import('../../experiments/curve.js');
    const { saveCurve } = await import('../../store/curves.js');
    const { sampleShare } = await import('../../trace/sample.js');
    const { libraryBytes } = await import('../../trace/trace.js');
    const policies = [...new Set(flags.policy)];
    const setup = await setUpRuns({ ...flags, topology: 'single' }, policies);
    const { plugins } = setup;
    // Check the flags before a slow import.
    for (const policy of policies) checkCurvePolicy(policy, plugins);
    cacheSizesOf(flags.cache, 1);

    const { id, trace } = await findInput(flags.trace, flags, 'replay');
    const share = sampleShare(trace);
    const sizes = cacheSizesOf(flags.cache, libraryBytes(trace) / share);
    const curves = policies.map((policy) => sizes.map((cache) => setup.configOf(trace, policy, { cache })));
    const rows: Row[] = [];
    try {
      await withDatabase(flags.db, 'create', async (db) => {
        const traceId = id ?? (await keepTrace(db, trace)).id;
        for (const configs of curves) {
          const counts = await withProgress(`Curve of ${configs[0].policy}`, (progress) =>
            findCurve(trace, configs, { plugins, threads: flags.jobs, progress }),
          );
          const points = counts.map((point, index) => ({ ...point, cache_bytes: sizes[index] }));
          rows.push(...saveCurve(db, traceId, configs[0], points));
        }
      });
    } finally {
      // If a policy fails, the curves before it are stored, and so are shown.
      if (rows.length > 0) await printRows(rows, flags.format, { headings: HEADINGS });
    }

    const { warmupSeconds } = curves[0][0];
    if (flags.warmup === undefined && warmupSeconds > 0)
      note(
        `The first ${formatDuration(warmupSeconds)} are a warm-up. To count every request, add --warmup 0.`,
      );
    if (new Set(rows.map((row) => row.reads)).size > 1)
      note('Each chunk is a read, so compare policies with different chunks by their byte misses.');
    if (share < 1)
      note(
        `These are estimates for the whole log, from ${formatPercent(share)} of its titles and of each size.`,
      );
  },
});
