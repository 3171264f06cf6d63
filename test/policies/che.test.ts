// Che, Tung and Wang's approximation of LRU under independent requests. An object with share p of the requests is
// cached with probability 1 - exp(-p T), where T is the time at which these probabilities sum to the capacity.
import { describe, expect, it } from 'vitest';
import { simulate } from '../../src/jobs/simulate.js';
import { generateTrace } from '../../src/trace/workloads/generate.js';
import { sum } from '../support/workload.js';

const TITLES = 2000;

function cheHitRatio(exponent, capacity) {
  const weights = Array.from({ length: TITLES }, (_, index) => (index + 1) ** -exponent);
  const total = sum(weights);
  const shares = weights.map((weight) => weight / total);
  const cached = (share, time) => 1 - Math.exp(-share * time);
  let [low, high] = [0, 1e9];
  while (high - low > 1e-3) {
    const time = (low + high) / 2;
    if (sum(shares, (share) => cached(share, time)) < capacity) low = time;
    else high = time;
  }
  return sum(shares, (share) => share * cached(share, low));
}

describe.each([0, 0.6, 0.8, 1, 1.2])('at exponent %d', (exponent) => {
  const settings = { titles: TITLES, exponent, 'object-size': 1, interval: '1s', span: '30h' };
  const trace = generateTrace('zipf', { settings });

  it.each([20, 200, 1000])(
    "LRU with room for %d objects is within a point of Che's approximation",
    (cache) => {
      const { summary } = simulate(trace, { policy: 'lru', topology: 'single', cache, warmup: '6h' });
      expect(Math.abs(summary.hit_ratio - cheHitRatio(exponent, cache))).toBeLessThan(0.01);
    },
  );
});
