import type { Row } from '../../store/query.js';
import { TRACE_HEADINGS, withDatabase } from '../database.js';
import { defineCommand } from '../flags.js';
import { printRows } from '../output.js';
import { differingRules, readableSetup, SETUP_HEADINGS } from '../run-table.js';
import { print } from '../terminal.js';

const RUN_COLUMNS = [
  'run_id',
  'policy',
  ...Object.keys(SETUP_HEADINGS),
  'status',
  'admission',
  'patience_seconds',
  'warmup_repeat',
  'harmed_ratio',
  'growth',
  'bitrate_factor',
];
const SWEEP_HEADINGS = {
  sweep: 'sweep',
  points: 'points',
  runs: 'runs',
  finished_runs: 'finished',
  file: 'file',
};
const PLAN_HEADINGS = {
  plan_id: 'plan',
  trace: 'trace',
  topology: 'topology',
  policy: 'policy',
  cost: 'cost',
  targets: 'targets',
};
const CURVE_HEADINGS = {
  trace: 'trace',
  policy: 'policy',
  warmup_seconds: 'warm-up',
  seed: 'seed',
  sizes: 'sizes',
  smallest_bytes: 'from',
  largest_bytes: 'to',
};

export const list = defineCommand({
  command: 'list [kind]',
  describe: 'List the stored traces and runs, or the sweeps, plans or curves',
  builder: (parser) =>
    parser.positional('kind', {
      choices: ['traces', 'runs', 'sweeps', 'plans', 'curves'] as const,
      describe: 'Only these',
    }),
  handler: ({ db: file, kind, format }) =>
    withDatabase(file, 'read', async (db) => {
      if (kind === 'sweeps')
        return printRows((await import('../../store/sweeps.js')).sweepRows(db), format, {
          headings: SWEEP_HEADINGS,
        });
      if (kind === 'plans')
        return printRows((await import('../../store/plans.js')).planRows(db), format, {
          headings: PLAN_HEADINGS,
        });
      if (kind === 'curves') {
        const curves = (await import('../../store/curves.js')).curveRows(db);
        return printRows(format === 'table' ? curves.map(readableSetup) : curves, format, {
          headings: CURVE_HEADINGS,
        });
      }
      const traces = (await import('../../store/traces.js')).traceRows(db);
      const runs = (await import('../../store/runs.js')).runSummaries(db);
      if (kind === undefined && format !== 'table') {
        // A CSV or JSON document has one set of columns, so traces and runs share the union of their columns.
        const columns = [...new Set(['kind', ...Object.keys(TRACE_HEADINGS), ...RUN_COLUMNS])];
        const rows = [
          ...traces.map((row) => ({ ...row, kind: 'trace' })),
          ...runs.map((row) => ({ ...row, kind: 'run' })),
        ];
        const trimmed = rows.map((row: Row) =>
          Object.fromEntries(columns.map((name) => [name, row[name] ?? null])),
        );
        return printRows(trimmed, format, { columns });
      }
      if (kind !== 'runs') await printRows(traces, format, { headings: TRACE_HEADINGS });
      if (kind === undefined) await print('\n');
      if (kind === 'traces') return;
      const headings = {
        run_id: 'run',
        policy: 'policy',
        harmed_ratio: 'harmed',
        ...SETUP_HEADINGS,
        ...differingRules(runs),
        status: 'status',
      };
      await printRows(format === 'table' ? runs.map(readableSetup) : runs, format, { headings });
    }),
});
