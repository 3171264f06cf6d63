import { mean, variance } from 'simple-statistics';
import { expect, it } from 'vitest';
import { randomStream } from '../../../src/base/random.js';
import { drawArrivals } from '../../../src/trace/workloads/arrivals.js';

function countsPerMinute(count, rates) {
  const counts = rates.map(() => 0);
  for (const time of drawArrivals(count, 600, Float64Array.from(rates), randomStream(1, 'test'))) {
    counts[Math.floor((time - 600) / 60)]++;
  }
  return counts;
}

it('shares arrivals out by rate', () => {
  const [first, second, third] = countsPerMinute(40_000, [1, 0, 3]);
  // The binomial standard deviation is 87.
  expect(Math.abs(first - 10_000)).toBeLessThan(350);
  expect([second, first + third]).toEqual([0, 40_000]);
});

it('is as bursty as a Poisson process, whose variance equals its mean', () => {
  const counts = countsPerMinute(100_000, Array(5000).fill(1));
  expect(Math.abs(variance(counts) / mean(counts) - 1)).toBeLessThan(0.08);
});
