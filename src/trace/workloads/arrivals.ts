import { randomExponential } from 'd3-random';
import { sharedColumn } from '../../base/columns.js';
import { MINUTE } from '../../base/quantity.js';
import type { Random } from '../../base/random.js';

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
