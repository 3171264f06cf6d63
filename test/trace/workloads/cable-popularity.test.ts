import { sum } from 'simple-statistics';
import { expect, it } from 'vitest';
import { randomStream } from '../../../src/base/random.js';
import { Popularity } from '../../../src/trace/workloads/cable-popularity.js';

/** Each of 1,000 titles' weights over 20 days, with a lifetime of 72 hours. */
function histories(churn) {
  const popularity = new Popularity(
    { titles: 1000, days: 20, churn, lifetime: 72 * 3600 },
    randomStream(1, 'test'),
  );
  const hours = Array.from({ length: 480 }, (_, hour) => popularity.weightsAt(hour).slice());
  return Array.from({ length: 1000 }, (_, title) => hours.map((weights) => weights[title]));
}

it.each([0, 0.25, 0.9, 1])('fades a share of %f of the titles', (churn) => {
  const fading = histories(churn).filter((weights) => weights.includes(0));
  expect(Math.abs(fading.length - 1000 * churn)).toBeLessThanOrEqual(2);
});

it('offers a fading title once, for its lifetime, and halves its weight every third of that', () => {
  const whole = histories(1).filter((weights) => weights[0] === 0 && weights.at(-1) === 0);
  expect(whole.length).toBeGreaterThan(700);
  for (const weights of whole) {
    const release = weights.findIndex(Boolean);
    expect([weights.filter(Boolean).length, weights.findLastIndex(Boolean)]).toEqual([72, release + 71]);
    expect(weights[release + 24] / weights[release]).toBeCloseTo(0.5, 9);
  }
});

it('has as many titles on offer in the first hour as in the last', () => {
  const titles = histories(1);
  for (const hour of [0, 479]) {
    const onOffer = titles.filter((weights) => weights[hour] > 0).length;
    expect(Math.abs(onOffer - (1000 * 72) / (480 + 71))).toBeLessThan(5);
  }
});

it('moves demand in time without adding any', () => {
  expect(sum(histories(1).flat()) / sum(histories(0).flat())).toBeCloseTo(1, 1);
});
