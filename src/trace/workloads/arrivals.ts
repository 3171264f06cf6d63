// Arrival times for the `cable` workload: the diurnal and weekly profile, and Poisson arrivals that follow it.
import { randomExponential } from 'd3-random';
import { sharedColumn } from '../../base/columns.js';
import { MINUTE, DAY, HOUR } from '../../base/quantity.js';
import type { Random } from '../../base/random.js';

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

/**
 * Draws exactly `count` Poisson arrivals, as ascending whole seconds from `origin`. `rates` is the relative rate in
 * each minute. Normalised running sums of exponential gaps are distributed as sorted uniform draws, so no sort is
 * needed.
 */
export function drawArrivals(
  count: number,
  origin: number,
  rates: Float64Array,
  random: Random,
): Float64Array {
  const gap = randomExponential.source(random)(1);
  const start = sharedColumn(Float64Array, count);
  let sum = 0;
  for (let request = 0; request < count; request++) start[request] = sum += gap();
  const scale = rates.reduce((total, rate) => total + rate, 0) / (sum + gap());

  let minute = 0;
  let before = 0;
  for (let request = 0; request < count; request++) {
    const position = start[request] * scale;
    while (minute < rates.length - 1 && position >= before + rates[minute]) before += rates[minute++];
    const second = Math.min(MINUTE - 1, Math.floor((MINUTE * (position - before)) / rates[minute]));
    start[request] = origin + minute * MINUTE + second;
  }
  return start;
}
