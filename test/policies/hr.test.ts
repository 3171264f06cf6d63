import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { simulate } from '../../src/jobs/simulate.js';
import { hr } from '../../src/policies/hr.js';
import { generateTrace } from '../../src/trace/workloads/generate.js';
import { giveRates } from '../support/every-policy.js';
import { caseCount } from '../support/full-run.js';
import { randomCase, seeds } from '../support/random-workload.js';
import { flowsOf, objects, replay } from '../support/replay.js';
import { MB, ORIGIN, sum, traceOf } from '../support/workload.js';
import { expectAgreement } from '../twin/agreement.js';
import { twinPolicies } from '../twin/policies.js';

it('follows the rates of the moment, whatever was requested', () => {
  // b overtakes a at 3.5 s.
  giveRates((title, time) => (title === 0 ? 7 - (time - ORIGIN) : 3.5));
  const flows = flowsOf(replay(objects('abbbbaa'), { policy: 'hr', cache: 1 }));
  expect(flows.filter(({ kind }) => kind === 'transfer')).toMatchObject([
    { title: 'a', start: 0 },
    { title: 'b', start: 4 },
  ]);
});

describe('with rank=viewers', () => {
  // Each title has two chunks of 10 s.
  const film = { size: 20 * MB, bitrate: 8e6 };
  const storedBy = (policy, cache, requests) =>
    flowsOf(
      replay(
        { titles: { a: film, b: film, c: film }, requests },
        { policy: `${policy},chunk=10s,pin=off`, cache },
      ),
    )
      .filter(({ kind }) => kind === 'transfer')
      .map(({ title, start }) => `${title}${start}`);

  it('prefers a chunk that has a viewer to a higher rate', () => {
    giveRates((title) => [9, 1, 1][title]);
    const requests = [...'ab'].map((title, index) => ({ at: 20 * index, title, duration: 5 }));
    expect(storedBy('hr:rank=rate', 10 * MB, requests)).toEqual(['a0']);
    expect(storedBy('hr:rank=viewers', 10 * MB, requests)).toEqual(['a0', 'b20']);
  });

  it('evicts the lower rate of the moment among chunks without viewers', () => {
    // a falls below b at 35 s, so c displaces a. Then b is a hit, and a is fetched again.
    giveRates((title, time) => [40 - (time - ORIGIN) / 2, 22.5, 30][title]);
    const requests = [0, 20, 40, 50, 60].map((at, index) => ({ at, title: 'abcba'[index], duration: 5 }));
    expect(storedBy('hr:rank=viewers', 20 * MB, requests)).toEqual(['a0', 'b20', 'c40', 'a60']);
  });
});

it('hits as often as the top titles of a Zipf workload are requested', () => {
  const settings = { titles: 200, exponent: 0.8, 'object-size': 1, interval: 1, span: '12h' };
  const { summary } = simulate(generateTrace('zipf', { settings }), {
    policy: 'hr',
    topology: 'single',
    cache: 20,
    warmup: '1h',
  });
  const weights = Array.from({ length: 200 }, (_, index) => (index + 1) ** -0.8);
  // The standard error is 0.0025.
  expect(Math.abs(summary.hit_ratio - sum(weights.slice(0, 20)) / sum(weights))).toBeLessThan(0.008);
  expect(summary.written_bytes).toBe(0);
});

it('beats the estimates of popularity on catch-up television', () => {
  const trace = generateTrace('catchup', { settings: { days: 14 } });
  const [known, ...estimated] = ['hr:', 'lru:', 'lfu:window=12h,'].map(
    (policy) =>
      simulate(trace, { policy: `${policy}pin=off`, topology: 'single', cache: '22.5GB' }).summary.hit_ratio,
  );
  expect(known).toBeGreaterThan(Math.max(...estimated));
});

describe('refuses a trace', () => {
  const zipf = generateTrace('zipf');
  it.each([
    ['from a log', traceOf(objects('ab')), /"test".*not generated.*generate catchup.*generate zipf/],
    [
      'of a model without rates',
      generateTrace('cable', { settings: { requests: 9, titles: 3 } }),
      /model cable/,
    ],
    [
      'that its settings do not give',
      { ...zipf, provenance: { model: 'zipf', seed: 1, settings: { titles: 7 } } },
      /Generate it again/,
    ],
  ])('%s', (_, trace, message) => {
    expect(() => hr.check(trace)).toThrow(InputError);
    expect(() => hr.check(trace)).toThrow(message);
    expect(() => simulate(trace, { policy: 'hr' })).toThrow(message);
  });
});

describe.each([
  ['smooth', (title, time) => 1 + Math.sin(title + time / (300 + 70 * title)), false],
  ['often equal', (title, time) => (title + Math.floor(time / 600) * (title % 3)) % 4, false],
  ['steady', (title) => title % 5, true],
])('with %s rates', (_, rate, steady) => {
  it.each(['hr', 'hr:pin=off', 'hr:chunk=45s', 'hr:chunk=16MB,pin=off'])(
    '%s agrees with the literal twin',
    (policy) => {
      giveRates((title, time) => rate(title, time - ORIGIN), steady);
      twinPolicies.hr = {
        create(site) {
          const rank = (unit) => {
            const title = Number(unit.title.slice(1));
            return [rate(title, site.world.now), -title, -unit.index];
          };
          const compare = (a, b) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2];
          return {
            score: (copy) => rank(copy.unit),
            compare,
            accepts: (unit, victims) => victims.every((copy) => compare(rank(copy.unit), rank(unit)) < 0),
          };
        },
      };
      fc.assert(
        fc.property(seeds, (seed) => {
          const { topology, workload } = randomCase(seed);
          const { result, twin } = expectAgreement(workload, { policy, topology, seed });
          expect(result.summary.evictions).toBeGreaterThan(0);
          expect(sum(twin.sites, (site) => site.declined)).toBeGreaterThan(0);
        }),
        { numRuns: caseCount(2) },
      );
    },
  );
});
