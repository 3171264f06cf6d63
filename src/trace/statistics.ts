import FlatQueue from 'flatqueue';
import { IANAZone } from 'luxon';
import { mean } from 'simple-statistics';
import { DAY, HOUR, MINUTE } from '../base/quantity.js';
import type { Trace } from './trace.js';

/** Request counts from the most requested title down. Titles that nobody requests come last, with 0. */
export function requestsByRank({ titles, requests }: Trace): Uint32Array {
  const counts = new Uint32Array(titles.sizeBytes.length);
  for (const title of requests.title) counts[title]++;
  return counts.sort().reverse();
}

/** Zone offsets and clock changes fall on quarter hours, so one slow look-up serves a whole quarter. */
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
 * Mean requests on a Monday, a Tuesday... over the days that have any; 0 for a weekday with none.
 * Totals would mislead: 18 days hold three Mondays and two Fridays.
 */
export function meanRequestsByWeekday(trace: Trace): number[] {
  const weekdays = Array.from({ length: 7 }, (): number[] => []);
  for (const [day, count] of requestsByLocalPeriod(trace, DAY)) {
    weekdays[modulo(day + FIRST_WEEKDAY, 7)].push(count);
  }
  return weekdays.map((counts) => (counts.length > 0 ? mean(counts) : 0));
}

export interface WatchedPeak {
  bytes: number;
  /** Epoch seconds at which the peak is first reached. */
  time: number;
}

/** A viewing stops at its end or the title's, whichever comes first. An object has no playback. */
export function watchedSeconds({ titles, requests }: Trace, request: number): number {
  const title = requests.title[request];
  if (titles.bitrateBps[title] === 0) return 0;
  const left = (8 * titles.sizeBytes[title]) / titles.bitrateBps[title] - (requests.offset?.[request] ?? 0);
  return Math.max(0, Math.min(left, requests.duration?.[request] ?? Infinity));
}

/** An object is read whole. */
export function watchedBytes(trace: Trace, request: number): number {
  const title = trace.requests.title[request];
  const bitrate = trace.titles.bitrateBps[title];
  return bitrate === 0
    ? trace.titles.sizeBytes[title]
    : Math.round((watchedSeconds(trace, request) * bitrate) / 8);
}

/** The most requests that start within any period of this length. */
export function mostRequestsWithin({ requests: { start } }: Trace, seconds: number): number {
  let most = 0;
  for (let first = 0, last = 0; last < start.length; last++) {
    while (start[last] - start[first] >= seconds) first++;
    most = Math.max(most, last - first + 1);
  }
  return most;
}

/** The most viewings in progress at once, and the greatest sum of their bitrates, over all sites. */
export function peakDemand(trace: Trace): { viewers: number; bps: number } {
  const { start, title } = trace.requests;
  const bitratesByEnd = new FlatQueue<number>();
  const peak = { viewers: 0, bps: 0 };
  let bps = 0;
  for (let request = 0; request < start.length; request++) {
    const seconds = watchedSeconds(trace, request);
    if (seconds === 0) continue;
    while ((bitratesByEnd.peekValue() ?? Infinity) <= start[request]) bps -= bitratesByEnd.pop() as number;
    const bitrate = trace.titles.bitrateBps[title[request]];
    bitratesByEnd.push(bitrate, start[request] + seconds);
    bps += bitrate;
    peak.viewers = Math.max(peak.viewers, bitratesByEnd.length);
    peak.bps = Math.max(peak.bps, bps);
  }
  return peak;
}

/** The greatest total size of the distinct titles being watched at one instant, over all sites. */
export function peakWatched(trace: Trace): WatchedPeak {
  const { start, title: titleOf } = trace.requests;
  const { sizeBytes } = trace.titles;
  const watchedUntil = new Float64Array(sizeBytes.length).fill(-Infinity);
  // One entry for each watched title. Later viewers can extend its time, so it is checked on the way out.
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
