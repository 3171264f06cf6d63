// The way through one row's sizes. It comes down from the largest, since a run that is far too small is overloaded, and
// then bisects between a size that meets the targets and a smaller one that misses. No figure is taken to be
// monotone: the search ends at two neighbours that were both tried, and claims nothing of the sizes it skipped.
import { lowerBound } from '../../base/search.js';

export interface Step {
  /** An index into the sizes. */
  readonly point: number;
  /** `falls-short` is a miss that a smaller size may yet avoid. */
  readonly verdict: 'meets' | 'falls-short' | 'misses';
  /** A size that the run shows to be ample, if it shows one. */
  readonly ample?: number;
}

/** The smallest step that meets the targets, else the smallest that only falls short; and the nearest below that. */
export function bracketOf<S extends Step>(path: readonly S[]): { high?: S; low?: S } {
  const rising = path.toSorted((a, b) => a.point - b.point);
  const high =
    rising.find((step) => step.verdict === 'meets') ?? rising.find((step) => step.verdict === 'falls-short');
  return { high, low: high && rising.findLast((step) => step.point < high.point) };
}

/** Undefined once the search is over. */
export function nextPoint(sizes: readonly number[], path: readonly Step[]): number | undefined {
  if (path.length === 0) return sizes.length - 1;
  const { high, low } = bracketOf(path);
  if (!high || high.point === (low?.point ?? -1) + 1) return undefined;
  if (low) return (low.point + high.point) >> 1;
  const half = sizes[high.point] / 2;
  return Math.min(high.point - 1, lowerBound(sizes, Math.min(half, high.ample ?? half)));
}

/** The points that may come after the next, soonest first: work for idle cores. None is below a known miss. */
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

/** An estimate, for showing progress. */
export function stepsLeft(sizes: readonly number[], path: readonly Step[]): number {
  if (nextPoint(sizes, path) === undefined) return 0;
  const { high, low } = bracketOf(path);
  return Math.ceil(Math.log2((high?.point ?? sizes.length) - (low?.point ?? -1))) + (low ? 0 : 1);
}
