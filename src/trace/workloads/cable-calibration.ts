// Computes the statistics that are published for the Warren log. The tests check the `cable` workload against the
// published values, and bench/workload.js prints them.
import FlatQueue from 'flatqueue';
import { IANAZone } from 'luxon';
import { mean } from 'simple-statistics';
import { DAY, HOUR, MINUTE } from '../../base/quantity.js';
import { watchedSeconds, type Trace } from '../trace.js';

/** Zone offsets and clock changes fall on quarter hours, so the slow zone look-up is done once per quarter. */
const QUARTER = 15 * MINUTE;

/** Counts requests in periods of the trace's wall clock, numbered from 1970. Empty periods are left out. */
function requestsByLocalPeriod(
  { timezone, requests: { start } }: Trace,
  seconds: number,
): Map<number, number> {
  const zone = IANAZone.create(timezone);
  const counts = new Map<number, number>();
  for (let first = 0, next = 0; first < start.length; first = next) {
    const quarter = Math.floor(start[first] / QUARTER) * QUARTER;
    do next++;
    while (next < start.length && start[next] < quarter + QUARTER);
    const period = Math.floor((quarter + zone.offset(quarter * 1000) * MINUTE) / seconds);
    counts.set(period, (counts.get(period) ?? 0) + next - first);
  }
  return counts;
}

function modulo(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor;
}

/** Total requests in each of the 24 hours of the day, in the trace's time zone. */
export function requestsByHour(trace: Trace): number[] {
  const totals = new Array<number>(24).fill(0);
  for (const [hour, count] of requestsByLocalPeriod(trace, HOUR)) totals[modulo(hour, 24)] += count;
  return totals;
}

/** 1 January 1970 was a Thursday. */
const FIRST_WEEKDAY = 3;

/**
 * The mean number of requests on each weekday from Monday, over the days that have any; 0 for a weekday with none.
 * Totals would mislead, since 18 days contain three Mondays but two Fridays.
 */
export function meanRequestsByWeekday(trace: Trace): number[] {
  const weekdays = Array.from({ length: 7 }, (): number[] => []);
  for (const [day, count] of requestsByLocalPeriod(trace, DAY)) {
    weekdays[modulo(day + FIRST_WEEKDAY, 7)].push(count);
  }
  return weekdays.map((counts) => (counts.length > 0 ? mean(counts) : 0));
}

/** The peak total size of the distinct titles being watched at once, over all sites, and the time of that peak. */
export function peakWatched(trace: Trace): { bytes: number; time: number } {
  const { start, title: titleOf } = trace.requests;
  const { sizeBytes } = trace.titles;
  const watchedUntil = new Float64Array(sizeBytes.length).fill(-Infinity);
  // The watched titles by end time. Later viewers can extend a title's end, so the end is checked again on removal.
  const watched = new FlatQueue<number>();
  const peak = { bytes: 0, time: start[0] };
  let bytes = 0;
  for (let request = 0; request < start.length; request++) {
    const now = start[request];
    while ((watched.peekValue() ?? Infinity) <= now) {
      const due = watched.pop() as number;
      if (watchedUntil[due] > now) watched.push(due, watchedUntil[due]);
      else bytes -= sizeBytes[due];
    }
    const title = titleOf[request];
    const end = now + watchedSeconds(trace, request);
    if (end <= now) continue;
    if (watchedUntil[title] <= now) {
      watched.push(title, end);
      bytes += sizeBytes[title];
      if (bytes > peak.bytes) Object.assign(peak, { bytes, time: now });
    }
    watchedUntil[title] = Math.max(watchedUntil[title], end);
  }
  return peak;
}
