import { randomExponential } from 'd3-random';
import { sharedColumn } from '../../base/columns.js';
import { MINUTE } from '../../base/quantity.js';
import type { Random } from '../../base/random.js';

/**
 * Exactly `count` Poisson arrivals, in rising whole seconds from `origin`, at a relative rate given per minute.
 * Running sums of exponential gaps, over their total, are sorted uniform draws: nothing needs sorting.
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
