import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { AGE_STEPS, HitDensity } from '../../src/policies/lhd/hit-density.js';
import { classOfHitAges } from '../../src/policies/lhd/lhd.js';
import { objects, replay } from '../support/replay.js';
import { sum } from '../support/workload.js';

function learned(...rounds) {
  const density = new HitDensity(1);
  for (const lifetimes of rounds) {
    for (const [age, isHit] of lifetimes) density.recordLifetime(age, isHit);
    density.update();
  }
  return density;
}

const firstAges = (density, count) => Array.from({ length: count }, (_, age) => density.at(age));

describe('hit density', () => {
  it('falls with age until the first update', () => {
    expect(firstAges(new HitDensity(6), 3)).toEqual([6, 3, 2]);
  });

  it('is the hits still to come over the steps still to be spent', () => {
    // Hits at ages 0 and 2, and an eviction at 3. From age 0 they last 1 + 3 + 4 steps, from age 1 they last 2 + 3.
    const density = learned([
      [0, true],
      [2, true],
      [3, false],
    ]);
    expect(firstAges(density, 5)).toEqual([2 / 8, 1 / 5, 1 / 3, 0, 0]);
  });

  it('equals the chance of a hit over the expected remaining lifetime, with older rounds weighing less', () => {
    const lifetime = fc.tuple(fc.nat(30), fc.boolean());
    fc.assert(
      fc.property(fc.array(fc.array(lifetime), { minLength: 1, maxLength: 4 }), fc.nat(31), (rounds, age) => {
        const reached = rounds
          .flatMap((round, index) => round.map(([end, isHit]) => ({ end, isHit, weight: 0.9 ** -index })))
          .filter(({ end }) => end >= age);
        const hits = sum(reached, ({ isHit, weight }) => isHit * weight);
        const steps = sum(reached, ({ end, weight }) => (end - age + 1) * weight);
        expect(learned(...rounds).at(age)).toBeCloseTo(hits && hits / steps, 12);
      }),
    );
  });

  it.each([
    // The hit moves to age 1, and the eviction to age 2.
    [2, [1 / 5, 1 / 3, 0, 0, 0, 0, 0, 0, 0]],
    // Half the hit is at age 6 and half at 7; the eviction is at 8 and 9. From age 0 they last 7.5 + 9.5 steps.
    [0.5, [1 / 17, 1 / 15, 1 / 13, 1 / 11, 1 / 9, 1 / 7, 1 / 5, 0.5 / 3, 0]],
  ])('carries a hit at age 3 and an eviction at 4 over to steps %f times as long', (factor, expected) => {
    const density = learned([
      [3, true],
      [4, false],
    ]);
    density.rescale(factor);
    density.update();
    expect(firstAges(density, 9)).toEqual(expected.map((value) => expect.closeTo(value, 12)));
  });
});

it('has one class for each halving of the summed hit ages', () => {
  const ages = [2 * AGE_STEPS, AGE_STEPS, AGE_STEPS - 1, AGE_STEPS / 2, AGE_STEPS / 2 - 1, 2, 1, 0];
  expect(ages.map(classOfHitAges)).toEqual([0, 0, 1, 1, 2, 14, 15, 15]);
});

describe('lhd, with so many candidates that it sees every unit,', () => {
  const policy = 'lhd:candidates=200';
  const fetched = (workload, options) =>
    replay(workload, { policy, ...options })
      .flows.map(({ title }) => title)
      .join('');

  it('at first evicts the largest of the units without a hit', () => {
    // c displaces b (17/3 a byte against 17/2), although a is older.
    expect(fetched(objects('abcab', { a: 2, b: 3, c: 1 }), { cache: 5 })).toBe('abcb');
  });

  it('at first values a unit that was just hit at 32, and one without a hit at 17', () => {
    // a has 32/31 a byte against b's 1, and then 32/33.
    expect(fetched(objects('aabca', { a: 31, b: 17 }), { cache: 48 })).toBe('abc');
    expect(fetched(objects('aabca', { a: 33, b: 17 }), { cache: 50 })).toBe('abca');
  });

  it('learns that a unit is never hit twice', () => {
    // Each title is read twice, two others apart: 0 1 0 2 1 3 2... The cache holds two.
    const order = Array.from({ length: 500 }, (_, pair) => [pair + 1, pair]).flat();
    const workload = {
      titles: Object.fromEntries(order.map((id) => [id, { size: 1 }])),
      requests: order.map((id, at) => ({ at, title: String(id) })),
    };
    const hits = (options) => replay(workload, { policy: `${policy},${options}`, cache: 3 }).summary.hits;
    // Unlearned, it keeps two spent titles for their one hit, and the third place changes at every read.
    expect(hits('interval=1M')).toBeLessThan(20);
    // From the update at read 100 on, spent titles go first, and every second read is a hit.
    expect(hits('interval=100')).toBeGreaterThanOrEqual(448);
  });

  it('passes over a pinned unit, and takes it once it is free', () => {
    const titles = { film: { size: 100, bitrate: 8 }, a: { size: 1 }, b: { size: 1 }, c: { size: 1 } };
    const requests = Object.entries({
      0: 'film',
      1: 'a',
      2: 'b',
      3: 'film',
      200: 'c',
      201: 'b',
      202: 'film',
    });
    const workload = { titles, requests: requests.map(([at, title]) => ({ at: Number(at), title })) };
    expect(fetched(workload, { cache: 101 })).toBe('filmabcfilm');
  });
});
