import { DAY, HOUR, MINUTE } from '../../base/quantity.js';

/** Relative demand at each full hour from midnight on: lowest at 06:00, highest at 23:00. */
const BY_HOUR = [
  1.85, 1.3, 0.8, 0.48, 0.3, 0.2, 0.15, 0.24, 0.4, 0.56, 0.68, 0.76, 0.82, 0.86, 0.9, 0.95, 1.02, 1.12, 1.26,
  1.46, 1.72, 2.0, 2.2, 2.25,
];

/** Relative demand from Monday to Sunday. */
const BY_WEEKDAY = [0.94, 0.94, 0.92, 0.84, 1.2, 1.2, 1.06];

/** A weekday's factor applies exactly at this time of day, and is interpolated linearly between days. */
const WEEKDAY_CENTRE = 18 * HOUR;

function aroundCycle(values: readonly number[], position: number): number {
  const whole = Math.floor(position);
  const from = values[(whole + values.length) % values.length];
  const to = values[(whole + 1) % values.length];
  return from + (to - from) * (position - whole);
}

/** Relative demand in each minute of `days` days that begin on a Monday at midnight. */
export function weeklyProfile(days: number): Float64Array {
  return Float64Array.from({ length: (days * DAY) / MINUTE }, (_, minute) => {
    const time = minute * MINUTE;
    return aroundCycle(BY_HOUR, time / HOUR) * aroundCycle(BY_WEEKDAY, (time - WEEKDAY_CENTRE) / DAY);
  });
}
