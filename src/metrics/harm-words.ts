// How harm to viewers, and the hours of an overload, are put into words.
import { DateTime } from 'luxon';
import { sum } from 'simple-statistics';
import { groupBy } from '../base/group-by.js';
import {
  formatCount,
  formatDuration,
  formatList,
  formatPercent,
  formatShare,
  HOUR,
} from '../base/quantity.js';
import type { Counts, OverloadRow } from './result.js';

/** The start of every overload note, including those in stored runs of any format. */
export const OVERLOADED = 'The network is overloaded';
export const OVERLOAD_REMEDY = 'Try a faster --link or a larger --cache.';

const MAX_LISTED_PERIODS = 3;
/** A link is named only if it accounts for at least this share of the overload's severity. */
const NOTABLE_SHARE = 0.2;

export type Underflows = Pick<
  Counts,
  'requests' | 'underflows' | 'refused_requests' | 'abandoned_requests' | 'stall_seconds'
>;

/**
 * Describes harm, as in `2.0% were refused and 1.0% stalled; the mean wait was 9 s`. `others` are phrases for further
 * kinds of harm.
 */
export function harmText(counts: Underflows, others: readonly string[] = []): string {
  const { requests, underflows, refused_requests: refused, abandoned_requests: left } = counts;
  const kinds: [number, string][] = [
    [refused, 'were refused'],
    [left, 'gave up waiting'],
    [underflows - refused - left, 'stalled'],
  ];
  const shares = kinds.flatMap(([count, what]) =>
    count > 0 ? `${formatShare(count / requests)} ${what}` : [],
  );
  const waited = underflows - refused;
  const wait = waited > 0 ? `; the mean wait was ${formatDuration(counts.stall_seconds / waited)}` : '';
  return formatList([...shares, ...others]) + wait;
}

/** The total length of overloaded periods, in whole hours. */
export function hoursIn(periods: readonly OverloadRow[]): number {
  return Math.round(sum(periods.map(({ start, end }) => end - start)) / HOUR);
}

/**
 * The severity of overloaded periods: their underflows or, since objects cannot underflow, their hours if there are
 * none.
 */
export function severityOf(periods: readonly OverloadRow[]): number {
  return sum(periods.map((period) => period.underflows)) || hoursIn(periods);
}

function linksText(periods: readonly OverloadRow[]): string {
  const links = groupBy(periods, ({ source, destination }) => JSON.stringify([source, destination]))
    .sort((a, b) => severityOf(b) - severityOf(a))
    .filter((own, rank) => rank === 0 || severityOf(own) >= NOTABLE_SHARE * severityOf(periods));
  const [first, ...others] = links.slice(0, 3).map(([link]) => `from ${link.source} to ${link.destination}`);
  const load = sum(links[0].map(({ utilisation, start, end }) => utilisation * (end - start)));
  const full = formatPercent(load / sum(links[0].map(({ start, end }) => end - start)));
  const also = others.length > 0 ? `, or at times that ${others.join(' or ')}` : '';
  return `the link ${first} (${full} full on average)${also}`;
}

function hoursText(periods: readonly OverloadRow[], zone: string): string {
  const at = (time: number, format: string): string => DateTime.fromSeconds(time, { zone }).toFormat(format);
  const [date, clock] = ['yyyy-MM-dd', 'HH:mm'];
  const span = ({ start, end }: OverloadRow): string =>
    at(start, date) === at(end - 1, date)
      ? `on ${at(start, date)} from ${at(start, clock)} to ${at(end, clock).replace('00:00', '24:00')}`
      : `from ${at(start, `${date} ${clock}`)} to ${at(end, `${date} ${clock}`)}`;
  if (periods.length <= MAX_LISTED_PERIODS) return `${formatList(periods.map(span))} (${zone})`;
  const worst = periods.reduce((highest, period) =>
    severityOf([period]) > severityOf([highest]) ? period : highest,
  );
  const [first, last] = [at(periods[0].start, date), at(periods.at(-1)!.end - 1, date)];
  const days = first === last ? '' : ` between ${first} and ${last}`;
  return `for ${formatCount(hoursIn(periods), 'hour')}${days}, worst ${span(worst)} (${zone})`;
}

/**
 * Describes one run's overloads, as in `the bottleneck is the link from vso to v1 (...), on 2024-03-01 from 19:00 to
 * 23:00 (UTC)`.
 */
export function overloadText(periods: readonly OverloadRow[], zone: string): string {
  return `the bottleneck is ${linksText(periods)}, ${hoursText(periods, zone)}`;
}
