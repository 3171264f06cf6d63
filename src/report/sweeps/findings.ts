// How each policy, or whatever else the baseline fixes, compares with it. A difference is clear when the
// 95% interval of the paired differences leaves out zero.
import { sum } from 'simple-statistics';
import { groupBy } from '../../base/group-by.js';
import type { Metric } from '../metrics.js';
import { competes, type Standing } from '../standing.js';
import { formatShare, listOf } from '../words.js';
import { baselineOf, labelOf, type Mean, type Sweep, type SweepPoint } from './sweep.js';

export interface Finding {
  readonly label: string;
  readonly baseline: string;
  readonly standing?: Standing;
  /** One for each setting of the other axes. */
  readonly all: readonly Mean[];
  readonly better: readonly Mean[];
  readonly worse: readonly Mean[];
  readonly gain: number;
}

/** -1 or 1 for a clear difference, else 0. One seed has no interval, so its difference stands as it is. */
export function signOf({ difference, difference_low: low, difference_high: high }: Mean): number {
  return (high ?? difference!) < 0 ? -1 : (low ?? difference!) > 0 ? 1 : 0;
}

/** By their clear gains less their clear losses, summed over the settings. References come last. */
export function findingsOf({ points, compared, means }: Sweep, metric: Metric): Finding[] {
  const good = metric.moreIsBetter ? 1 : -1;
  const pointOf = (row: Mean): SweepPoint => points[row.point - 1];
  const rows = means.rows.filter(
    (row) => row.metric === metric.column && row.difference !== null && baselineOf(points, pointOf(row)),
  );
  const findings = groupBy(rows, (row) => labelOf(pointOf(row), compared)).map((all): Finding => {
    const bases = all.map((row) => baselineOf(points, pointOf(row))!);
    const described = bases.map((base) => {
      const isReference = base.policy !== pointOf(all[0]).policy && !competes(base.standing, metric);
      return labelOf(base, compared) + (isReference ? ` (which ${base.standing!.why})` : '');
    });
    const isOnePolicy = all.every((row) => pointOf(row).policy === pointOf(all[0]).policy);
    return {
      label: labelOf(pointOf(all[0]), compared),
      baseline: listOf([...new Set(described)], 2),
      standing:
        isOnePolicy && bases[0].policy !== pointOf(all[0]).policy ? pointOf(all[0]).standing : undefined,
      all,
      better: all.filter((row) => signOf(row) === good),
      worse: all.filter((row) => signOf(row) === -good),
      gain: good * sum(all.map((row) => (signOf(row) === 0 ? 0 : row.difference!))),
    };
  });
  const isReference = ({ standing }: Finding): number => Number(!competes(standing, metric));
  return findings.sort((a, b) => isReference(a) - isReference(b) || b.gain - a.gain);
}

/** `3.0% to 8.1% lower at 2 of 3 settings`, for rows that all differ the same way. */
function changeOf(rows: readonly Mean[], settings: number): string {
  const sizes = rows.flatMap((row) => (row.relative_change === null ? [] : Math.abs(row.relative_change)));
  sizes.sort((a, b) => a - b);
  // A rise from zero has no percentage.
  const size = sizes.length < rows.length ? [] : [...new Set([sizes[0], sizes.at(-1)!].map(formatShare))];
  return [size.join(' to '), rows[0].difference! < 0 ? 'lower' : 'higher', where(rows.length, settings)]
    .filter(Boolean)
    .join(' ');
}

export function where(count: number, settings: number): string {
  if (settings === 1) return '';
  return count === settings
    ? `at ${count === 2 ? 'both' : `all ${count}`} settings`
    : `at ${count} of ${settings} settings`;
}

/** The clear differences alone. */
export function changesOf({ all, better, worse }: Finding): string {
  return [better, worse]
    .flatMap((rows) => (rows.length > 0 ? changeOf(rows, all.length) : []))
    .join(', but ');
}

export function describe(finding: Finding): string {
  const unclear = finding.all.filter((row) => signOf(row) === 0);
  if (unclear.length === 0) return changesOf(finding);
  const isSame = unclear.every((row) => row.difference === 0 && !row.difference_high);
  const rest = isSame ? 'the same' : 'no clear difference';
  return unclear.length < finding.all.length ? `${changesOf(finding)}; otherwise ${rest}` : rest;
}
