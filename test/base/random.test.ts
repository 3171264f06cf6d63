import { sampleCorrelation } from 'simple-statistics';
import { describe, expect, it } from 'vitest';
import { randomStream } from '../../src/base/random.js';

const COUNT = 10_000;
const draws = (seed: number, purpose: string) => Array.from({ length: COUNT }, randomStream(seed, purpose));

/** The Kolmogorov-Smirnov statistic against uniform [0, 1). It passes 1.95 one time in a thousand. */
function unevenness(values: number[]): number {
  const gaps = values.toSorted((x, y) => x - y).map((value, rank) => Math.abs(value - (rank + 0.5) / COUNT));
  return (Math.max(...gaps) + 0.5 / COUNT) * Math.sqrt(COUNT);
}

describe('a random stream', () => {
  it('repeats for the same seed and purpose', () => {
    expect(draws(1, 'sites')).toEqual(draws(1, 'sites'));
  });

  it('is uniform on [0, 1)', () => {
    const values = draws(1, 'sites');
    expect(values.every((value) => value >= 0 && value < 1)).toBe(true);
    expect(unevenness(values)).toBeLessThan(1.95);
  });

  it('starts anywhere, even for neighbouring seeds', () => {
    expect(
      unevenness(Array.from({ length: COUNT }, (_, seed) => randomStream(seed, 'sites')())),
    ).toBeLessThan(1.95);
  });

  it.each([
    [2, 'sites'],
    [2 ** 32 + 1, 'sites'],
    [1, 'ties'],
  ])('is unrelated to that of seed %i for %s', (seed, purpose) => {
    const correlation = sampleCorrelation(draws(1, 'sites'), draws(seed, purpose));
    expect(Math.abs(correlation)).toBeLessThan(4 / Math.sqrt(COUNT));
  });
});
