import { firstFrom, type Calendar, type CalendarDay } from '../../model/calendar.js';
import { OPERATIONS } from '../../model/hardware-profile.js';
import type { RoundSpan } from './service-times.js';

/** The work of a day that has requests, together with any following days that have none. */
export class WorkDay implements RoundSpan {
  /** Operations and their bytes, by site and then operation. */
  readonly counts: Float64Array;
  readonly bytes: Float64Array;
  /** The part of `bytes` that passes through the SSD: read for a send, and written for a receive. */
  readonly ssdBytes: Float64Array;
  /** The seconds of video played, by site. */
  readonly viewerSeconds: Float64Array;
  readonly firstRound: number;
  /** The round after the day's last. It is extended when work runs past it. */
  endRound: number;

  constructor(
    readonly day: CalendarDay,
    readonly from: number,
    readonly until: number,
    sites: number,
  ) {
    this.counts = new Float64Array(sites * OPERATIONS.length);
    this.bytes = new Float64Array(sites * OPERATIONS.length);
    this.ssdBytes = new Float64Array(sites * OPERATIONS.length);
    this.viewerSeconds = new Float64Array(sites);
    this.firstRound = Math.floor(from);
    this.endRound = until < Infinity ? day.to : this.firstRound + 1;
  }
}

/**
 * The work days, which cover all time from the first request or the end of the warm-up. `starts` are the requests'
 * epoch seconds.
 */
export function workDays(
  calendar: Calendar,
  starts: Float64Array,
  warmupSeconds: number,
  sites: number,
): WorkDay[] {
  const { origin } = calendar;
  const days: CalendarDay[] = [];
  let request = firstFrom(starts, origin, warmupSeconds);
  while (request < starts.length) {
    const day = calendar.dayAt(starts[request] - origin);
    days.push(day);
    request = Math.max(request + 1, firstFrom(starts, origin, day.to));
  }
  const begin = Math.max(warmupSeconds, Math.floor(starts[0] - origin));
  return days.map(
    (day, index) => new WorkDay(day, index > 0 ? day.from : begin, days[index + 1]?.from ?? Infinity, sites),
  );
}
