// Names what is best in a sweep. That is the point with the best mean at each setting, as the charts show it. Whether
// its gain over the baseline is clear is said too, but never decides.
import { groupBy } from '../../base/group-by.js';
import { bestServing, harmsMany, improvesWithRefusals, type Service } from '../../experiments/service.js';
import { competes } from '../eligibility.js';
import { formatMetric, type Metric } from '../metrics.js';
import { capitalised, listOf } from '../words.js';
import { changeOf, comparisonsOf, signOf, where, type BaselineComparison } from './comparisons.js';
import { comparesDemand, isPolicy, labelOf, type Mean, type StoredSweep, type SweepPoint } from './sweep.js';

/** The points that differ only in what is compared, at one setting of the other axes. */
interface Setting {
  readonly label: string;
  /** The labels of the points that share the best mean. Empty if all harm too many viewers to be ranked. */
  readonly best: readonly string[];
  /** Whether the best differs from the baseline by less than its margin. */
  readonly mayBeChance: boolean;
  /** Whether a better mean belongs to a reference, or to a point that serves fewer viewers. */
  readonly hasBetterReference: boolean;
  readonly hasBetterUnserved: boolean;
}

/** Means that differ by less than this share are equal. */
const ROUNDING = 1e-9;
const MAX_NAMED = 3;

function settingsOf(sweep: StoredSweep, metric: Metric): Setting[] {
  const { points, names, compared, means, service } = sweep;
  const pointOf = (row: Mean): SweepPoint => points[row.point - 1];
  const serviceOf = (row: Mean): Service => service.get(row.point)!;
  const isBetter = (a: Mean, b: Mean): boolean =>
    (metric.moreIsBetter ? a.mean - b.mean : b.mean - a.mean) > ROUNDING * Math.abs(b.mean);
  // If one option of a policy is compared, every policy is a rival, with or without that option.
  const others = names.filter(
    (name) => !compared.includes(name) && !(isPolicy(name) && compared.some(isPolicy)),
  );
  const labelAt = (row: Mean): string =>
    others.some((name) => pointOf(row).values.has(name)) ? labelOf(pointOf(row), others) : '';
  const rows = means.rows.filter((row) => row.metric === metric.column);
  return groupBy(rows, labelAt)
    .filter((all) => all.length > 1)
    .map((all) => {
      const isOnePolicy = all.every((row) => pointOf(row).policy === pointOf(all[0]).policy);
      const rivals = all.filter((row) => isOnePolicy || competes(pointOf(row).eligibility, metric));
      const served = bestServing(rivals, serviceOf);
      const isOverloaded = served.every((row) => harmsMany(serviceOf(row)));
      const ranked = !improvesWithRefusals(metric.column) ? rivals : isOverloaded ? [] : served;
      const top = ranked.reduce((a, b) => (isBetter(b, a) ? b : a), ranked[0]);
      const ahead = top ? all.filter((row) => isBetter(row, top)) : [];
      return {
        label: labelAt(all[0]),
        best: ranked.filter((row) => !isBetter(top, row)).map((row) => labelOf(pointOf(row), compared)),
        mayBeChance: Boolean(top?.difference) && signOf(top) === 0,
        hasBetterReference: ahead.some((row) => !rivals.includes(row)),
        hasBetterUnserved: ahead.some((row) => rivals.includes(row)),
      };
    });
}

/** A sentence with the metric's lowest and highest mean, for a sweep that has nothing to rank. */
function extremes(sweep: StoredSweep, metric: Metric): string | undefined {
  const rows = sweep.means.rows.filter((row) => row.metric === metric.column).sort((a, b) => a.mean - b.mean);
  if (rows.length === 0) return undefined;
  const [lowest, highest] = [rows[0], rows.at(-1)!].map(
    ({ mean, point }) => `${formatMetric(metric, mean)} (${labelOf(sweep.points[point - 1], sweep.names)})`,
  );
  const isFlat = rows[0].mean === rows.at(-1)!.mean;
  return `${capitalised(metric.name)}: ${isFlat ? formatMetric(metric, rows[0].mean) : `from ${lowest} to ${highest}`}.`;
}

/** How the best differs from the baseline, as in `: 3.0% to 8.1% lower than lru, clearly at 2 of 3 settings`. */
function leadOf({ all, unranked, baseline }: BaselineComparison): string {
  const rows = all.filter((row) => row.difference !== 0 && !unranked.includes(row));
  // Against a reference, the best can be ahead at one setting and behind at another.
  const sides = groupBy(rows, (row) => row.difference! < 0);
  if (sides.length === 0) return '';
  const changes = sides.map((side, index) =>
    [
      changeOf(side),
      index === 0 && `than ${baseline}`,
      side.length < all.length && where(side.length, all.length),
    ]
      .filter(Boolean)
      .join(' '),
  );
  const clear = rows.filter((row) => signOf(row) !== 0).length;
  const doubt =
    clear === 0
      ? ', which may be chance'
      : clear < rows.length
        ? `, clearly ${where(clear, all.length)}`
        : '';
  return `: ${changes.join(', but ')}${doubt}`;
}

/** Says which label is best at which settings, most settings first. `count` includes the settings that are not ranked. */
function splitOf(settings: readonly Setting[], count: number): string {
  const groups = groupBy(settings, ({ best }) => best.join('\n')).sort((a, b) => b.length - a.length);
  const namesSettings = count <= 2 * MAX_NAMED && settings.every(({ label }) => !label.includes(', '));
  const phrases = groups.slice(0, MAX_NAMED).map((own, index) => {
    const [{ best }] = own;
    const verb = index > 0 ? '' : best.length > 1 ? ' are best' : ' is best';
    const at = namesSettings ? `at ${listOf(own.map(({ label }) => label))}` : where(own.length, count);
    return `${listOf(best, MAX_NAMED)}${verb} ${at}`;
  });
  return [...phrases, ...(groups.length > MAX_NAMED ? ['others at the rest'] : [])].join('; ');
}

/** The headline's sentence on one metric. */
export function verdictOn(sweep: StoredSweep, metric: Metric): string | undefined {
  const comparisons = comparisonsOf(sweep, metric);
  if (comparesDemand(sweep) || !comparisons.some(({ eligibility }) => competes(eligibility, metric)))
    return extremes(sweep, metric);
  const all = settingsOf(sweep, metric);
  const settings = all.filter(({ best }) => best.length > 0);
  if (settings.length === 0) return `${capitalised(metric.name)}: not ranked, since viewers go unserved.`;

  const aside = settings.some(({ hasBetterReference }) => hasBetterReference) ? 'References aside, ' : '';
  const isPartial =
    settings.length < all.length || settings.some(({ hasBetterUnserved }) => hasBetterUnserved);
  const scope = isPartial ? ' where viewers are served' : '';
  const best = settings[0].best.filter((label) => settings.every((setting) => setting.best.includes(label)));
  if (best.length === 0) {
    const doubt = settings.some(({ mayBeChance }) => mayBeChance) ? ' (a lead may be chance)' : '';
    return `${capitalised(`${aside}on ${metric.name}${scope}`)}, ${splitOf(settings, all.length)}${doubt}.`;
  }
  const baseline = best.find((label) => comparisons.some((comparison) => comparison.baseline === label));
  if (baseline !== undefined)
    return `${capitalised(`${aside}no rival`)} beats ${baseline} on ${metric.name}${scope}.`;
  const comparison = comparisons.find(({ label }) => label === best[0]);
  const everywhere = isPartial || all.length === 1 ? '' : ` ${where(all.length, all.length)}`;
  return `${aside}${listOf(best, MAX_NAMED)} ${best.length > 1 ? 'are' : 'is'} best on ${metric.name}${scope}${everywhere}${comparison ? leadOf(comparison) : ''}.`;
}
