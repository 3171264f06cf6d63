// Compares each policy of a sweep (or each value of whichever axis the baseline is on) with the baseline. A
// difference is "clear" when the 95% interval of the paired differences excludes zero.
import { sum } from 'simple-statistics';
import { groupBy } from '../../base/group-by.js';
import { formatShare } from '../../base/quantity.js';
import { harmsMany, improvesWithRefusals, serveAlike } from '../../experiments/service.js';
import type { Metric } from '../metrics.js';
import { competes, type Eligibility } from '../eligibility.js';
import { listOf } from '../words.js';
import { isPercent, pointsOf } from './intervals.js';
import {
  baselineOf,
  comparesDemand,
  labelOf,
  type Mean,
  type StoredSweep,
  type SweepPoint,
} from './sweep.js';

/** How one policy compares with its baseline on one metric. */
export interface BaselineComparison {
  readonly label: string;
  readonly baseline: string;
  readonly eligibility?: Eligibility;
  /** The mean at each setting of the other axes. */
  readonly all: readonly Mean[];
  readonly better: readonly Mean[];
  readonly worse: readonly Mean[];
  /** The means whose difference may come from turning viewers away. They count as neither better nor worse. */
  readonly unranked: readonly Mean[];
  readonly gain: number;
}

/**
 * -1 or 1 for a clear difference, else 0. With one seed there is no interval, and the difference's own sign is used.
 */
export function signOf({ difference, difference_low: low, difference_high: high }: Mean): number {
  return (high ?? difference!) < 0 ? -1 : (low ?? difference!) > 0 ? 1 : 0;
}

/** Whether a difference from the baseline may count as a gain or a loss. */
export function isRanked({ points, service }: StoredSweep, { point, metric }: Mean): boolean {
  const [own, base] = [point, points[point - 1].baseline_point!].map((at) => service.get(at)!);
  return !improvesWithRefusals(metric) || (serveAlike(own, base) && !(harmsMany(own) && harmsMany(base)));
}

/**
 * The comparisons on `metric`, best first by the sum of their differences over the ranked settings. References come
 * last.
 */
export function comparisonsOf(sweep: StoredSweep, metric: Metric): BaselineComparison[] {
  const { points, compared, means } = sweep;
  const good = metric.moreIsBetter ? 1 : -1;
  const pointOf = (row: Mean): SweepPoint => points[row.point - 1];
  const rows = means.rows.filter(
    (row) => row.metric === metric.column && row.difference !== null && baselineOf(points, pointOf(row)),
  );
  const comparisons = groupBy(rows, (row) => labelOf(pointOf(row), compared)).map(
    (all): BaselineComparison => {
      const bases = all.map((row) => baselineOf(points, pointOf(row))!);
      const described = bases.map((base) => {
        const isReference = base.policy !== pointOf(all[0]).policy && !competes(base.eligibility, metric);
        return labelOf(base, compared) + (isReference ? ` (which ${base.eligibility!.why})` : '');
      });
      const isOnePolicy = all.every((row) => pointOf(row).policy === pointOf(all[0]).policy);
      const ranked = all.filter((row) => isRanked(sweep, row));
      return {
        label: labelOf(pointOf(all[0]), compared),
        baseline: listOf([...new Set(described)], 2),
        eligibility:
          isOnePolicy && bases[0].policy !== pointOf(all[0]).policy ? pointOf(all[0]).eligibility : undefined,
        all,
        better: ranked.filter((row) => signOf(row) === good),
        worse: ranked.filter((row) => signOf(row) === -good),
        unranked: all.filter((row) => !ranked.includes(row)),
        gain: good * sum(ranked.map((row) => row.difference!)),
      };
    },
  );
  if (comparesDemand(sweep)) return comparisons;
  const isReference = ({ eligibility }: BaselineComparison): number => Number(!competes(eligibility, metric));
  return comparisons.sort((a, b) => isReference(a) - isReference(b) || b.gain - a.gain);
}

/** Describes rows that all differ in the same direction, as in `3.0% to 8.1% lower`, or `1.5 points higher`. */
export function changeOf(rows: readonly Mean[]): string {
  const direction = rows[0].difference! < 0 ? 'lower' : 'higher';
  const inPoints = isPercent(rows[0].metric);
  const changes = rows.map((row) => (inPoints ? row.difference : row.relative_change));
  // A rise from zero has no percentage.
  if (changes.includes(null)) return direction;
  const sizes = changes.map((change) => Math.abs(change!)).sort((a, b) => a - b);
  const range = [...new Set([sizes[0], sizes.at(-1)!].map(inPoints ? pointsOf : formatShare))].join(' to ');
  return `${range}${inPoints ? ' points' : ''} ${direction}`;
}

/** A phrase such as `at 2 of 3 settings`, or nothing if there is only one setting. */
export function where(count: number, settings: number): string {
  if (settings === 1) return '';
  return count === settings
    ? `at ${count === 2 ? 'both' : `all ${count}`} settings`
    : `at ${count} of ${settings} settings`;
}

/** Describes the clear differences only. */
function changesOf({ all, better, worse }: BaselineComparison): string {
  return [better, worse]
    .flatMap((rows) => (rows.length > 0 ? `${changeOf(rows)} ${where(rows.length, all.length)}`.trim() : []))
    .join(', but ');
}

/** Describes a comparison in full: its clear differences, its unranked settings and the rest. */
export function describe(comparison: BaselineComparison): string {
  const { all, unranked } = comparison;
  const unclear = all.filter((row) => signOf(row) === 0 && !unranked.includes(row));
  const isSame = unclear.every((row) => row.difference === 0 && !row.difference_high);
  const parts = [
    changesOf(comparison),
    unranked.length > 0 &&
      `${['not ranked', where(unranked.length, all.length)].join(' ').trim()}, where viewers go unserved`,
  ].filter(Boolean);
  if (unclear.length > 0)
    parts.push(`${parts.length > 0 ? 'otherwise ' : ''}${isSame ? 'the same' : 'no clear difference'}`);
  return parts.join('; ');
}
