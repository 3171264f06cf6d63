import type { TimelineData } from '../timeline-data.js';

export const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
const TICK_SECONDS = [
  ...[1, 5, 15, 30].map((minutes) => minutes * MINUTE),
  ...[1, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 2, 7, 14, 28, 91, 364].map((days) => days * DAY),
];

/** The wall clock of the trace. */
export class Clock {
  constructor(private readonly offsets: TimelineData['offsets']) {}

  /** As in `2024-03-01 20:05`. */
  text(time: number): string {
    return this.date(time).toISOString().slice(0, 16).replace('T', ' ');
  }

  span(from: number, to: number): string {
    return `${this.text(from)} to ${this.text(to).replace(this.text(from).slice(0, 11), '')}`;
  }

  dayOf(time: number): number {
    return Math.floor((time + this.offsetAt(time)) / DAY);
  }

  /** Round times for an axis, at most `count` of them. */
  ticks(from: number, to: number, count: number): number[] {
    const step = TICK_SECONDS.find((seconds) => (to - from) / seconds <= count) ?? TICK_SECONDS.at(-1)!;
    const ticks = [];
    for (let local = step * Math.ceil((from + this.offsetAt(from)) / step); ; local += step) {
      const time = local - this.offsetAt(local - this.offsetAt(local));
      if (time > to) return ticks;
      ticks.push(time);
    }
  }

  /** A tick's label: the date at midnight, and otherwise the time. */
  tickText(time: number): string {
    const clock = this.text(time).slice(11);
    if (clock !== '00:00') return clock;
    return this.date(time).toLocaleDateString('en-GB', { timeZone: 'UTC', day: 'numeric', month: 'short' });
  }

  private date(time: number): Date {
    return new Date(1000 * (time + this.offsetAt(time)));
  }

  private offsetAt(time: number): number {
    return (this.offsets.findLast(([since]) => since <= time) ?? this.offsets[0])[1];
  }
}
