// Chooses the next size to try in one row's search. The search halves down from the largest size, since a run that is
// far too small is overloaded. It then bisects between a size that meets the targets and a smaller one that misses.
// Results are not assumed to be monotone in the size: the search ends at two adjacent sizes that were both tried, and
// claims nothing about the sizes that it skipped.
import { lowerBound } from '../../base/search.js';

export interface Step {
  /** An index into the sizes. */
  readonly point: number;
  /** `falls-short` is a miss of only such targets as a smaller size might still meet. */
  readonly verdict: 'meets' | 'falls-short' | 'misses';
  /** A size that is certainly large enough, judging by this run's link load. */
  readonly ample?: number;
}

/**
 * The current bracket. `high` is the smallest step that meets the targets or, failing that, the smallest that only
 * falls short. `low` is the nearest step below `high`.
 */
export function bracketOf<S extends Step>(path: readonly S[]): { high?: S; low?: S } {
  const ascending = path.toSorted((a, b) => a.point - b.point);
  const high =
    ascending.find((step) => step.verdict === 'meets') ??
    ascending.find((step) => step.verdict === 'falls-short');
  return { high, low: high && ascending.findLast((step) => step.point < high.point) };
}

/** The index of the next size to try, or undefined once the search is over. */
export function nextPoint(sizes: readonly number[], path: readonly Step[]): number | undefined {
  if (path.length === 0) return sizes.length - 1;
  const { high, low } = bracketOf(path);
  if (!high || high.point === (low?.point ?? -1) + 1) return undefined;
  if (low) return (low.point + high.point) >> 1;
  const half = sizes[high.point] / 2;
  return Math.min(high.point - 1, lowerBound(sizes, Math.min(half, high.ample ?? half)));
}

/**
 * Up to `count` sizes that may be tried after the next one, soonest first, for idle cores to run speculatively. None
 * is below a known miss.
 */
export function laterPoints(sizes: readonly number[], path: readonly Step[], count: number): number[] {
  const points: number[] = [];
  const futures = [path];
  for (const future of futures) {
    const point = nextPoint(sizes, future);
    if (points.length >= count) break;
    if (point === undefined) continue;
    if (future !== path) points.push(point);
    if (bracketOf(path).low) futures.push([...future, { point, verdict: 'meets' }]);
    futures.push([...future, { point, verdict: 'misses' }]);
  }
  return points;
}

/** Estimates the number of steps that remain, for the progress display. */
export function stepsLeft(sizes: readonly number[], path: readonly Step[]): number {
  if (nextPoint(sizes, path) === undefined) return 0;
  const { high, low } = bracketOf(path);
  return Math.ceil(Math.log2((high?.point ?? sizes.length) - (low?.point ?? -1))) + (low ? 0 : 1);
}
