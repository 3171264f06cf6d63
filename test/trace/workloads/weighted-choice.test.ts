import fc from 'fast-check';
import { expect, it } from 'vitest';
import { WeightedChoice } from '../../../src/trace/workloads/weighted-choice.js';

it('gives each index as many of the evenly spaced draws as its latest weight', () => {
  const weightLists = fc
    .array(fc.nat(9), { minLength: 1, maxLength: 40 })
    .filter((list) => list.some(Boolean));
  fc.assert(
    fc.property(weightLists, (weights) => {
      const choice = new WeightedChoice(weights.length);
      choice.setWeights(Float64Array.from(weights).reverse());
      choice.setWeights(Float64Array.from(weights));
      const expected = weights.flatMap((weight, index) => Array(weight).fill(index));
      expect(expected.map((_, draw) => choice.pick((draw + 0.5) / expected.length))).toEqual(expected);
    }),
  );
});

it('skips empty weights at both extreme draws', () => {
  const choice = new WeightedChoice(4);
  choice.setWeights(Float64Array.of(0, 0.1, 0.2, 0));
  expect([choice.pick(0), choice.pick(1 - 2 ** -53)]).toEqual([1, 2]);
});
