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
import { ORIGIN, sum, traceOf } from '../support/workload.js';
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
