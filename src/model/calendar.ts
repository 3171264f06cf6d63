import { DateTime } from 'luxon';
import { DAY, MINUTE } from '../base/quantity.js';
import { lowerBound } from '../base/search.js';
import type { Trace } from '../trace/trace.js';

export interface Day {
  /** Counted from 0, the date of the earliest request. */
  day: number;
  /** ISO date in the trace's time zone. */
  date: string;
}

/** A calendar day, with its bounds on the run's clock. At a daylight-saving change it is not 24 hours long. */
export interface CalendarDay extends Day {
  readonly from: number;
  readonly to: number;
}

/** The days of a trace, in its time zone. */
export class Calendar {
  /** Epoch seconds at which the run's clock reads 0. */
  readonly origin: number;
  private readonly first: DateTime;

  /** @param leadSeconds How long the clock runs before the midnight that begins day 0. */
  constructor(
    { timezone, requests }: Trace,
    readonly leadSeconds = 0,
  ) {
    this.first = DateTime.fromSeconds(Math.floor(requests.start[0]), { zone: timezone }).startOf('day');
    this.origin = this.first.toSeconds() - leadSeconds;
  }

  /** The day that contains `time`. This is slow, so callers should cache the result. */
  dayAt(time: number): CalendarDay {
    const moment = DateTime.fromSeconds(this.origin + Math.floor(time), { zone: this.first.zone });
    const dateOf = ({ year, month, day }: DateTime): DateTime => DateTime.utc(year, month, day);
    return this.day(dateOf(moment).diff(dateOf(this.first), 'days').days);
  }

  /**
   * The first time at which the wall clock reads `seconds` past 00:00 of `day`, or later. A time that a clock change
   * skips is thus the moment of the change, and one that it repeats is the first of the two.
   */
  timeOn(day: number, seconds: number): number {
    const { first } = this;
    const offsetAt = (time: number): number => Math.round(first.zone.offset(time * 1000) * MINUTE);
    const reading = DateTime.utc(first.year, first.month, first.day).toSeconds() + day * DAY + seconds;
    let time = reading - Math.max(offsetAt(reading - DAY), offsetAt(reading + DAY));
    while (time + offsetAt(time) < reading) time += MINUTE;
    return time - this.origin;
  }

  day(day: number): CalendarDay {
    const [begin, end] = [day, day + 1].map((days) => this.first.plus({ days }).startOf('day'));
    return {
      day,
      date: begin.toISODate()!,
      from: begin.toSeconds() - this.origin,
      to: end.toSeconds() - this.origin,
    };
  }
}

/** The first of the ascending epoch seconds that is at or after `time`, on a clock that reads 0 at `origin`. */
export function firstFrom(start: Float64Array, origin: number, time: number): number {
  let index = lowerBound(start, origin + time);
  // The sum may have been rounded either way.
  while (start[index] - origin < time) index++;
  while (index > 0 && start[index - 1] - origin >= time) index--;
  return index;
}
