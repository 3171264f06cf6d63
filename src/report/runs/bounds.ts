// The report section that shows how far each run is from the lower bounds.
import type { RunBound } from '../../store/bounds.js';
import { remark } from '../figure.js';
import { html } from '../html.js';
import { badge } from '../palette.js';
import type { Section } from '../part.js';
import { ask } from '../query.js';
import { datum, table } from '../table.js';
import { listOf } from '../words.js';
import { among, rowsOf, type Group } from './groups.js';

const LIMITS = [
  { kind: 'bound', metric: 'arrival_bytes', heading: 'Arrivals: bound' },
  { kind: 'bound', metric: 'tlt_bytes', heading: 'TLT: bound' },
  { kind: 'bound', metric: 'blt_bytes', heading: 'BLT: bound' },
  { kind: 'reference', metric: 'tlt_bytes', heading: 'TLT: best fixed' },
  { kind: 'reference', metric: 'blt_bytes', heading: 'BLT: best fixed' },
] as const;

export function boundSection({ db, runs }: Group): Section | undefined {
  // Take the cache size from an ordinary run. A policy that holds the whole library has larger caches, and other
  // bounds.
  const { summary } = runs.find((run) => !run.eligibility?.holdsLibrary) ?? runs[0];
  const alike = runs.filter((run) => run.summary.vho_cache_bytes === summary.vho_cache_bytes);
  const query = ask<RunBound>(
    db,
    `
SELECT run_id, policy, kind, metric, bound_bytes, run_bytes, distance_ratio
FROM run_bounds
WHERE ${among({ runs: alike })}`,
  );
  const columns = LIMITS.map(({ kind, metric, heading }) => ({
    heading,
    rows: query.rows.filter((row) => row.kind === kind && row.metric === metric),
  })).filter(({ rows }) => rows.length > 0);
  if (columns.length === 0) return undefined;

  const covered = runs.filter((run) => rowsOf(run, query.rows).length > 0);
  const others = runs.filter((run) => !covered.includes(run)).map((run) => run.label);
  const figures = [
    html`<i>Measured from</i>`,
    ...columns.map(({ rows }) => datum('bytes', rows[0].bound_bytes)),
  ];
  const distances = covered.map((run) => [
    badge(run.label, run.style),
    ...columns.map(({ rows }) => datum('distance_change', rowsOf(run, rows)[0]?.distance_ratio ?? null)),
  ]);
  return {
    heading: 'Distance from the bounds',
    body: [
      remark(
        'No policy can go below a bound with these caches, even if it knows the future. The best fixed placement in ' +
          'hindsight is a reference and not a bound: a policy that follows change may beat it.',
      ),
      table(['Policy', ...columns.map(({ heading }) => heading)], [figures, ...distances], query),
      others.length > 0 &&
        remark(
          `Not shown: ${listOf(others)}. These bounds cover no larger cache, RAM tier, failed request or unserved byte, nor source=path or source=hash.`,
        ),
    ],
  };
}
