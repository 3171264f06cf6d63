import fc from 'fast-check';
import { expect, it } from 'vitest';
import { stepsFor, threeStepSearch } from '../../src/experiments/tuning/tss.js';
import { gridOf } from '../../src/experiments/tuning/tuning.js';

async function search(last, score) {
  const tried = [];
  const best = await threeStepSearch(last, async (points, stage) => {
    tried.push(...points.map((point) => ({ point, stage })));
    return points.map(score);
  });
  return { best, tried };
}

it("takes the paper's steps, and at most its 28 runs, on its range of 1 to 300", async () => {
  expect(stepsFor(299)).toEqual({ coarse: 20, fine: 5 });
  // 16 coarse points find 120. The climb tries 115 and 125, then 130, and stays at 125. Eight lie beside that.
  const { best, tried } = await search(299, (point) => -Math.abs(point - 127));
  expect(best).toBe(127);
  expect(tried.filter(({ stage }) => stage === 'fine').map(({ point }) => point)).toEqual([115, 125, 130]);
  expect(tried).toHaveLength(16 + 3 + 8);
});

it('finds the top of any curve with one peak, and tries no point twice', async () => {
  const curves = fc.tuple(fc.nat(2000), fc.nat(), fc.integer({ min: 1, max: 9 }));
  await fc.assert(
    fc.asyncProperty(curves, async ([last, draw, skew]) => {
      const peak = draw % (last + 1);
      const { best, tried } = await search(last, (point) =>
        point < peak ? skew * (point - peak) : 3 * (peak - point),
      );
      expect(best).toBe(peak);
      expect(new Set(tried.map(({ point }) => point)).size).toBe(tried.length);
    }),
  );
});

it('puts the value into the first tier that has the option', () => {
  expect(gridOf('carte:feeds=7+pbc', 'csf', '1..100').policyAt(9)).toBe('carte:feeds=7+pbc:csf=10');
  expect(gridOf('carte+lfu', 'window', '0.1..2h', 0.1).policyAt(2)).toBe('carte:window=0.3h+lfu');
});

it.each([
  ['pbc', 'cfs', '1..9', /Unknown option "cfs".*csf/],
  ['pbc', 'csf', '9..1', /no range/],
  ['carte', 'window', '1s..5min', /one unit/],
  ['pbc', 'beta', '1..20', /Unknown value "1"/],
])('refuses to tune %s by %s over %s', (policy, option, range, message) => {
  expect(() => gridOf(policy, option, range)).toThrow(message);
});
