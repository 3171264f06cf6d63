import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { caseCount } from '../support/full-run.js';
import { flowsOf, objects, replay } from '../support/replay.js';
import { randomCase, roundCase, seeds } from '../support/random-workload.js';
import { sum } from '../support/workload.js';
import { expectAgreement } from '../twin/agreement.js';
import { twinPolicies } from '../twin/policies.js';

/** Requests come a second apart. Returns the titles that were stored, in order. */
function stored(policy, order, cache, sizes) {
  const flows = flowsOf(replay(objects(order, sizes), { policy, cache }));
  return flows.flatMap(({ kind, title }) => (kind === 'transfer' ? title : [])).join('');
}

describe('lfu with a window', () => {
  it('counts requests that missed, and declines a tie', () => {
    expect(stored('lfu:window=1h', 'aabb', 1)).toBe('a');
    expect(stored('lfu:window=1h', 'aabbb', 1)).toBe('ab');
  });

  it('forgets a request when it is exactly as old as the window', () => {
    // At 3 s, b has two requests, and a has those at 0 s and 1 s.
    expect(stored('lfu:window=3s', 'aabb', 1)).toBe('ab');
    expect(stored('lfu:window=3.001s', 'aabb', 1)).toBe('a');
  });

  it('keeps the count of an evicted unit', () => {
    expect(stored('lfu:window=unlimited', 'abbaa', 1)).toBe('aba');
    expect(stored('lfu:window=unlimited', 'abba', 1)).toBe('ab');
  });

  it('must outrank each victim, not their sum', () => {
    expect(stored('lfu:window=1h', 'aabbbccc', 2, { c: 2 })).toBe('ab');
    expect(stored('lfu:window=1h', 'aabbbcccc', 2, { c: 2 })).toBe('abc');
  });

  it('is plain lfu when off', () => {
    expect(stored('lfu:window=off', 'aaabab', 1)).toBe('abab');
  });

  it.each(['0', 'soon'])('refuses window=%s', (window) => {
    expect(() => stored(`lfu:window=${window}`, 'a', 1)).toThrow(/option window/);
  });
});

// The twin keeps every request, and counts afresh for each decision.
twinPolicies.lfu = {
  create(site, { window }) {
    const log = [];
    const lookUp = site.lookUp.bind(site);
    site.lookUp = (unit) => {
      log.push({ id: unit.id, at: site.world.now });
      return lookUp(unit);
    };
    const count = (unit) =>
      log.filter(({ id, at }) => id === unit.id && site.world.now < at + Number(window)).length;
    return {
      score: (copy) => count(copy.unit),
      accepts: (unit, victims) => victims.every((copy) => count(copy.unit) < count(unit)),
    };
  },
};

it.each([
  ['lfu:window=600', randomCase],
  ['lfu:window=43200', randomCase],
  ['lfu:window=900,pin=off', roundCase],
  ['lfu:window=1800,chunk=45s', randomCase],
  ['lfu:window=43200,chunk=16MB,pin=off', randomCase],
])('%s agrees with the literal twin', (policy, caseOf) => {
  fc.assert(
    fc.property(seeds, (seed) => {
      const { topology, workload } = caseOf(seed, { requestsPerDay: 200 });
      const { result, twin } = expectAgreement(workload, { policy, topology, seed });
      expect(result.summary.evictions).toBeGreaterThan(0);
      expect(sum(twin.sites, (site) => site.declined)).toBeGreaterThan(0);
    }),
    { numRuns: caseCount(3) },
  );
});
