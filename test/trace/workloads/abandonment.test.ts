import { expect, it } from 'vitest';
import { secondsUntilLeaving } from '../../../src/trace/workloads/abandonment.js';

it.each([
  [0, 0],
  [0.3, 5],
  [0.42, 10],
  [0.76, 25],
  [0.95, 50],
])('has lost %f of viewers after %i minutes', (share, minutes) => {
  expect(secondsUntilLeaving(share)).toBeCloseTo(60 * minutes, 6);
});

it('loses viewers at a constant rate between points and beyond the last', () => {
  expect(secondsUntilLeaving(1 - Math.sqrt(0.7))).toBeCloseTo(150, 6);
  // Minutes 25 to 50 keep 5 viewers of 24, and so do minutes 50 to 75.
  expect(secondsUntilLeaving(1 - (0.05 * 5) / 24)).toBeCloseTo(75 * 60, 6);
});
