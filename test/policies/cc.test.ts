import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { randomStream } from '../../src/base/random.js';
import { cc } from '../../src/policies/cc/cc.js';
import { caseCount } from '../support/full-run.js';
import { seeds } from '../support/random-workload.js';
import { objects, replay } from '../support/replay.js';
import { TwinCc } from '../twin/cc.js';

/** Replays on one cache, and lists what the driver told the policy, with the unit's guaranteed hits after each. */
function logOf(workload, policy, cache) {
  const log = [];
  const ids = Object.keys(workload.titles);
  const { start } = cc;
  const spy = vi.spyOn(cc, 'start').mockImplementation((...given) => (view) => {
    const real = start(...given)(view);
    for (const event of ['requested', 'admitted', 'evicted']) {
      const tell = real[event].bind(real);
      real[event] = (unit) => {
        tell(unit);
        const id = `${ids[view.titleOf(unit)]}#${view.chunkOf(unit)}`;
        log.push({ event, unit: id, guaranteed: real.guaranteedHits(unit) });
      };
    }
    return real;
  });
  try {
    replay(workload, { policy, cache, warmup: 0, recordFlows: false });
  } finally {
    spy.mockRestore();
  }
  return log;
}

const only = (log, kind) => log.filter(({ event }) => event === kind);
const units = (log, kind) => only(log, kind).map(({ unit }) => unit);

describe('cc on whole titles', () => {
  const stored = (order, policy, cache, sizes) =>
    units(logOf(objects(order, sizes), policy, cache), 'admitted')
      .map((unit) => unit[0])
      .join('');

  // L = 1, so A = 2. Three requests bring a to 6. Then b starts at the mean, 6, as a falls to 5.
  it('starts a new title at the mean score of the cached ones', () => {
    expect(stored('aaab', 'cc', 1)).toBe('ab');
  });

  // a has 6. Requests for b make it 5 to 2, 4 to 4, and the tie goes to the more recent.
  it('declines a title until its score catches up', () => {
    expect(stored('aaab', 'cc:initial=2', 1)).toBe('a');
    expect(stored('aaabb', 'cc:initial=2', 1)).toBe('ab');
  });

  // a stops at C = 60, not 200. After n requests b has 2n and a has 60 - n, level at n = 20.
  it('holds a score to the limit', () => {
    expect(stored('a'.repeat(100) + 'b'.repeat(19), 'cc:initial=2', 1)).toBe('a');
    expect(stored('a'.repeat(100) + 'b'.repeat(20), 'cc:initial=2', 1)).toBe('ab');
  });

  // With a at 9, b at 0 and c at 1, c outranks only one of the two that it would displace.
  it('evicts nothing unless the title outranks every victim', () => {
    const policy = 'cc:bonus=10,initial=1';
    expect(stored('aabc', policy, 2, { c: 2 })).toBe('ab');
    expect(stored('aabcc', policy, 2, { c: 2 })).toBe('abc');
  });

  it.each(['abc', 'bac'])('breaks a tie by recency, whatever the ids: %s', (order) => {
    const workload = { titles: objects('abc').titles, requests: objects(order).requests };
    expect(units(logOf(workload, 'cc:limit=0', 2), 'evicted')).toEqual([`${order[0]}#0`]);
  });
});

describe('cc on chunks', () => {
  /** A byte a second, so chunks of 10 s have 10 bytes. */
  const video = (chunks) => ({ size: 10 * chunks, bitrate: 8 });

  // Figure 3. Viewer a has read chunks 0 to 3 of k, and b, c and d are yet to come to those from 1 on:
  //
  //   chunk   0       1   2   3
  //   viewer  d c b           a      at 35 s, when someone opens another title
  describe("in the paper's figure 3", () => {
    const workload = {
      titles: { k: video(4), other: video(1) },
      requests: [...[0, 31, 32, 33].map((at) => ({ at, title: 'k' })), { at: 35, title: 'other' }],
    };
    const misses = (policy) => {
      const { reads, hits } = replay(workload, { policy, cache: 40, warmup: 0 }).summary;
      return reads - hits;
    };

    it('counts the viewers who have yet to finish a chunk', () => {
      const reads = only(logOf(workload, 'cc:chunk=10s', 40), 'requested');
      const hitsAt = (id) => reads.filter(({ unit }) => unit === id).map(({ guaranteed }) => guaranteed);
      expect(hitsAt('k#0')).toEqual([1, 1, 2, 3]);
      expect(hitsAt('k#1')).toEqual([1, 3, 3, 3]);
    });

    // Five misses are first reads. LRU drops chunk 1 for the other title, then 2 for 1, then 3 for 2.
    it('keeps the chunk that was read longest ago, as three viewers are about to reach it', () => {
      expect(units(logOf(workload, 'cc:chunk=10s,pin=off', 40), 'evicted')).toEqual([]);
      expect(misses('cc:chunk=10s,pin=off')).toBe(5);
      expect(misses('lru:chunk=10s,pin=off')).toBe(8);
    });
  });

  /** What a viewer of another title evicts at 105 s, from a cache that holds all three chunks of k. */
  function evictedAfter(viewing, options = '') {
    const requests = [{ at: 0, title: 'k' }, viewing, { at: 105, title: 'other' }];
    const workload = { titles: { k: video(3), other: video(1) }, requests };
    const log = logOf(workload, `cc:chunk=10s,initial=0${options}`, 30);
    return only(log, 'evicted').map(({ unit, guaranteed }) => [unit, guaranteed]);
  }

  it('frees the chunks ahead of a viewer who has left, the last first', () => {
    expect(evictedAfter({ at: 100, title: 'k', duration: 4 })).toEqual([['k#2', 0]]);
  });

  it('does not know that a viewer is about to leave', () => {
    expect(evictedAfter({ at: 100, title: 'k', duration: 6 })).toEqual([]);
  });

  it('guarantees no hit before the offset of a viewer', () => {
    expect(evictedAfter({ at: 100, title: 'k', offset: 20 })).toEqual([['k#1', 0]]);
  });

  it('evicts a chunk with a guaranteed hit for one with as many and a better score', () => {
    expect(evictedAfter({ at: 100, title: 'k' }, ',bonus=0')[0]).toEqual(['k#2', 1]);
  });

  it('scores a viewing once, however many chunks it reads', () => {
    // At the last request long has -3, and short, viewed twice, has 1.
    const requests = ['long', 'short', 'short', 'other'].map((title, n) => ({ at: 100 * n, title }));
    const workload = { titles: { long: video(9), short: video(1), other: video(1) }, requests };
    const log = logOf(workload, 'cc:chunk=10s,bonus=2,initial=0', 100);
    expect(units(log, 'evicted')).toEqual(['long#8']);
  });
});

it.each(['bonus=-1', 'initial=0.5', 'limit=many', 'limit=2e9'])('cc refuses %s', (setting) => {
  expect(() => replay(objects('a'), { policy: `cc:${setting}` })).toThrow(InputError);
});

/** Whole seconds and bytes keep times exact, and make events coincide. New titles keep appearing. */
function randomCase(seed, chunk) {
  const random = randomStream(seed, 'cc case');
  const below = (count) => Math.floor(random() * count);
  const pick = (choices) => choices[below(choices.length)];
  const longest = pick([30, 300]);
  const catalogue = Array.from({ length: 12 }, () => ({ size: 1 + below(longest), bitrate: pick([8, 16]) }));
  const gap = pick([3, longest / 5, longest]);
  let at = 0;
  const requests = Array.from({ length: 100 }, (_, n) => ({
    at: (at += below(gap)),
    title: `t${(Math.floor(8 * random() ** 3) + Math.floor(n / 20)) % 12}`,
    offset: pick([0, 0, below(longest / 2)]),
    duration: pick([Infinity, below(longest), below(10)]),
  }));
  const scoring = Object.entries({
    bonus: pick([undefined, 0, 1, 5]),
    initial: pick([undefined, undefined, 0, 9]),
    limit: pick([undefined, 0, 2, 12]),
  }).filter(([, value]) => value !== undefined);
  return {
    workload: { titles: Object.fromEntries(catalogue.map((title, n) => [`t${n}`, title])), requests },
    cache: (chunk ? 5 : longest) + below(2 * longest),
    scoring,
  };
}

describe.each(['on', 'off'])('cc with pin=%s agrees with its literal twin', (pin) => {
  it.each([
    ['off', undefined],
    ['4s', { seconds: 4 }],
    ['10', { bytes: 10 }],
  ])('at chunk=%s', (length, chunk) => {
    const met = new Set();
    fc.assert(
      fc.property(seeds, (seed) => {
        const { workload, cache, scoring } = randomCase(seed, chunk);
        const settings = [['chunk', length], ['pin', pin], ...scoring].map((pair) => pair.join('='));
        const twin = new TwinCc(workload, {
          cache,
          chunk,
          pin: pin === 'on',
          ...Object.fromEntries(scoring),
        });
        expect(logOf(workload, `cc:${settings.join(',')}`, cache)).toEqual(twin.log);
        for (const [rule, times] of Object.entries(twin.met)) if (times > 0) met.add(rule);
      }),
      { numRuns: caseCount(30) },
    );
    const rules = ['ceiling', 'floorTie', 'meanScore', 'declined', 'spared', 'manyVictims'];
    expect(met).toEqual(new Set(pin === 'on' ? [...rules, 'pinned'] : rules));
  });
});
