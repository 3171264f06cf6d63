import { expect, it } from 'vitest';
import { meanInterval } from '../../src/base/confidence.js';

// Critical values from a table of Student's t. The numbers 1 to n have a variance of n(n + 1) / 12.
it.each([
  [2, 12.706],
  [3, 4.303],
  [4, 3.182],
  [11, 2.228],
  [30, 2.045],
  [1001, 1.962],
])('%i samples have a margin of %f standard errors', (count, critical) => {
  const { mean, margin } = meanInterval(Array.from({ length: count }, (_, index) => index + 1));
  expect(mean).toBe((count + 1) / 2);
  expect(margin / Math.sqrt((count + 1) / 12)).toBeCloseTo(critical, 3);
});

it('one sample has no margin', () => {
  expect(meanInterval([4])).toEqual({ mean: 4, margin: null });
});
