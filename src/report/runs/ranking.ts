// Ranks a group's runs on a metric.
import { formatShare } from '../../base/quantity.js';
import { bestServing, harmsMany, servesFewer } from '../../experiments/service.js';
import { cellText } from '../cells.js';
import { TLT, type Metric } from '../metrics.js';
import { competes } from '../eligibility.js';
import { figureOf, type Run } from './groups.js';

/** Runs within this relative difference tie. A smaller lead would be printed as 0.0%. */
const TIE = 0.0005;

export interface PolicyRanking {
  readonly metric: Metric;
  readonly best: number;
  /** The best runs. There are several on a tie. */
  readonly winners: readonly Run[];
  /** The other ranked runs, best first. */
  readonly rest: readonly Run[];
  /** The unranked reference policies that do better than the winners. */
  readonly ahead: readonly Run[];
}

/** The runs of deployable policies or, if there are none, the references. */
export function candidatesOf(runs: readonly Run[]): readonly Run[] {
  const candidates = runs.filter((run) => competes(run.eligibility, TLT));
  return candidates.length > 0 ? candidates : runs;
}

/** The candidates whose traffic may be ranked: those that serve the most viewers. Empty if all harm many viewers. */
export function contendersOf(runs: readonly Run[]): Run[] {
  const candidates = candidatesOf(runs);
  return candidates.every((run) => harmsMany(run.summary))
    ? []
    : bestServing(candidates, (run) => run.summary);
}

/** Ranks the contenders on `metric`. Undefined if fewer than two can be ranked. */
export function rank(runs: readonly Run[], metric: Metric): PolicyRanking | undefined {
  const cost = (run: Run): number => (metric.moreIsBetter ? -1 : 1) * figureOf(run, metric.column);
  const sorted = runs.filter((run) => run.summary[metric.column] !== null).sort((a, b) => cost(a) - cost(b));
  const contenders = contendersOf(runs);
  const rivals = sorted.filter((run) => contenders.includes(run) && competes(run.eligibility, metric));
  if (rivals.length < 2) return undefined;
  const least = cost(rivals[0]);
  const ties = (run: Run): boolean => Math.abs(cost(run) - least) <= TIE * Math.abs(least);
  return {
    metric,
    best: figureOf(rivals[0], metric.column),
    winners: runs.filter((run) => rivals.includes(run) && ties(run)),
    rest: rivals.filter((run) => !ties(run)),
    ahead: sorted.filter(
      (run) =>
        !competes(run.eligibility, metric) &&
        !servesFewer(run.summary, rivals[0].summary) &&
        cost(run) < least &&
        !ties(run),
    ),
  };
}

/** How far the winners are ahead of `other`: `12.0% less than pbc`. */
export function lead({ metric, best }: PolicyRanking, other: Run): string {
  const theirs = figureOf(other, metric.column);
  const gap = metric.moreIsBetter
    ? `${formatShare(best - theirs).replace('%', ' points')} above`
    : `${formatShare(1 - best / theirs)} less than`;
  return `${gap} ${other.label}`;
}

/**
 * The caveats to a run's win on `metric`: ways in which the run does worse than a rival that could explain the win.
 */
export function caveatsOf(run: Run, metric: Metric, rivals: readonly Run[]): string[] {
  const exceeds = (column: string): boolean =>
    rivals.some((other) => figureOf(other, column) < figureOf(run, column));
  const shown = (column: string): string => cellText(column, figureOf(run, column));
  return [
    exceeds('failed_requests') &&
      `fails ${shown('failed_requests')} of the requests, which lowers its traffic`,
    exceeds('underflows') && `stalls or refuses ${shown('underflows')} of the viewings`,
    exceeds('unserved_bytes') && `leaves ${shown('unserved_bytes')} unserved`,
    metric.column === 'tmt_bytes' &&
      exceeds('placement_bytes') &&
      `also places ${shown('placement_bytes')} ahead of demand, which TMT leaves out`,
    metric.column === 'tmt_bytes' &&
      exceeds('upstream_fill_bytes') &&
      `also stores ${shown('upstream_fill_bytes')} of other sites' misses, which TMT leaves out`,
  ].filter((text) => text !== false);
}
