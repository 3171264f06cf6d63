// Holds the short ways to a miss-ratio curve equal to a replay on `single`. An observer keeps that on the general path.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { randomStream } from '../../src/base/random.js';
import { resolveRun } from '../../src/engine/resolve.js';
import { runSimulation } from '../../src/engine/run.js';
import { cacheSizesOf, findCurve } from '../../src/experiments/curve.js';
import { definePolicy } from '../../src/policies/plugin.js';
import { listPolicies } from '../../src/policies/registry.js';
import { builtInTopology } from '../../src/topology/built-in.js';
import { giveRates } from '../support/every-policy.js';
import { caseCount } from '../support/full-run.js';
import { seeds } from '../support/random-workload.js';
import { HOUR, traceOf } from '../support/workload.js';

const SINGLE = builtInTopology('single', {});

function configsOf(trace, sizes, options) {
  return sizes.map((cache) => resolveRun(trace, SINGLE, { ...options, cache }));
}

/** 600 requests over two days, some in the same second, for 40 objects of 1 to 300 bytes. */
function randomCase(seed) {
  const random = randomStream(seed, 'curve');
  const titles = Object.fromEntries(
    Array.from({ length: 40 }, (_, title) => [`t${title}`, { size: 1 + Math.floor(300 * random() ** 3) }]),
  );
  let at = 0;
  const requests = Array.from({ length: 600 }, () => ({
    at: (at += 300 * Math.floor(3 * random())),
    title: `t${Math.floor(40 * random() ** 2)}`,
  }));
  const largest = Math.max(...Object.values(titles).map(({ size }) => size));
  const sizes = [0, largest >> 2, largest - 1, largest, 2 * largest, 4 * largest];
  return { trace: traceOf({ titles, requests }), sizes, warmup: [0, 10 * HOUR, 'repeat'][seed % 3] };
}

/** Checks the curve against a replay of each size, and returns the methods that were used. */
async function methodsOf(seed, policy, plugins?) {
  const { trace, sizes, warmup } = randomCase(seed);
  const configs = configsOf(trace, sizes, { policy, plugins, warmup, seed });
  const points = await findCurve(trace, configs, { plugins, threads: 1 });
  // In the order in which a curve runs them, for the tests that compare calls.
  const replayed = configs.toReversed().map((config) => {
    const { summary } = runSimulation(trace, config, undefined, { plugins, observe: () => ({}) });
    return {
      reads: summary.reads,
      misses: summary.reads - summary.hits,
      read_bytes: summary.watched_bytes,
      missed_bytes: summary.watched_bytes - summary.hit_bytes,
    };
  });
  expect(points).toMatchObject(replayed.reverse());
  return [...new Set(points.map(({ method }) => method))].join();
}

const REPLAYED = ['replicate', 'prefix', 'nac', 'nac-seg', 'spa', 'cc', 'coop', 'hr', 'belady'];

describe('a curve of objects is that of replays', () => {
  const short = listPolicies().flatMap(({ name }) => (REPLAYED.includes(name) ? [] : name));
  const variants = [
    'prefix:chunk=off',
    'gds:source=origin',
    'gds:source=least-loaded',
    'second-hit:window=1h',
    'fifo:guaranteed-hits=on',
  ];

  it.each([...short, ...variants])('under %s, with no network', (policy) =>
    fc.assert(
      fc.asyncProperty(seeds, async (seed) => {
        expect(await methodsOf(seed, policy)).toBe(policy === 'lru' ? 'no-network,one-pass' : 'no-network');
      }),
      { numRuns: caseCount(policy === 'lru' ? 9 : 2) },
    ),
  );

  it.each([...REPLAYED, 'lru:chunk=50B', 'lru:feeds=0', 'lru:source=hash'])(
    'under %s, which needs them',
    async (policy) => {
      giveRates();
      expect(await methodsOf(1, policy)).toBe('replay');
    },
  );
});

describe('a plug-in', () => {
  /** Evicts at random and at times declines. `see` is told of every call of a hook. */
  const pluginOf = (see, name = 'mine') =>
    definePolicy({
      name,
      create(cache) {
        const held = new Set<number>();
        const hook = (name, action?) => (unit, room?) => (see(name, unit, cache), action?.(unit, room));
        return {
          requested: hook('requested'),
          hit: hook('hit'),
          admits: hook('admits', () => cache.random() < 0.9),
          admitted: hook('admitted', (unit) => void held.add(unit)),
          evicted: hook('evicted', (unit) => void held.delete(unit)),
          makeRoom: hook('makeRoom', (_, room) => {
            for (const unit of held) if (!room.enough && cache.random() < 0.6) room.take(unit);
          }),
        };
      },
    });

  it.each([0, 1, 2])('sees the calls and the cache that it sees in a replay, case %i', async (seed) => {
    const calls = [];
    const see = (hook, unit, cache) => {
      const views = ['has', 'isPinned', 'lastRead', 'sizeOf', 'titleOf', 'chunkOf', 'hopsToHolder'];
      calls.push([hook, unit, cache.site, cache.now, ...views.map((view) => cache[view](unit))].join());
    };
    expect(await methodsOf(seed, 'mine', [pluginOf(see)])).toBe('no-network');
    expect(calls.slice(0, calls.length / 2).join('\n')).toBe(calls.slice(calls.length / 2).join('\n'));
  });

  it('that takes the name lru is not taken for LRU', async () => {
    expect(await methodsOf(0, 'lru', [pluginOf(() => undefined, 'lru')])).toBe('no-network');
  });

  it.each([
    ['a victim that is absent', (unit, room) => room.take(unit), /mine failed: .*not in the cache/],
    ['a victim twice', (_, room) => room.take(0) && room.take(0), /mine failed: .*twice/],
  ])('fails for naming %s', async (_, makeRoom, message) => {
    const plugins = [definePolicy({ name: 'mine', create: () => ({ makeRoom }) })];
    const trace = traceOf({
      titles: { a: { size: 1 }, b: { size: 1 } },
      requests: ['a', 'b'].map((title, at) => ({ at, title })),
    });
    const configs = configsOf(trace, [1], { policy: 'mine', plugins });
    await expect(findCurve(trace, configs, { plugins })).rejects.toThrow(message);
  });
});

describe('LRU by hand', () => {
  const titles = { a: { size: 2 }, b: { size: 3 }, big: { size: 6 } };
  const requests = ['a', 'b', 'a', 'big', 'b', 'a'].map((title, at) => ({ at, title }));

  // The second a has a distance of 5, and the last b and a of 11. A cache of 5 keeps both, since big passes it by.
  it('misses less in a cache that the largest object does not fit', async () => {
    const trace = traceOf({ titles, requests });
    const points = await findCurve(trace, configsOf(trace, [4, 5, 6, 10, 11], { policy: 'lru' }));
    expect(points.map(({ misses }) => misses)).toEqual([6, 3, 5, 5, 3]);
    expect(points.map(({ missed_bytes }) => missed_bytes)).toEqual([18, 11, 16, 16, 11]);
  });

  // Both titles play for 100 s. The first is pinned while the second is requested, so it is still there at the end.
  it('replays video, whose viewers pin what they watch', async () => {
    const film = { size: 100, bitrate: 8 };
    const trace = traceOf({
      titles: { a: film, b: film },
      requests: ['a', 'b', 'a'].map((title, at) => ({ at, title })),
    });
    const [point] = await findCurve(trace, configsOf(trace, [100], { policy: 'lru' }));
    expect(point).toEqual({ method: 'replay', reads: 3, misses: 2, read_bytes: 300, missed_bytes: 200 });
  });
});

it.each([
  ['3kB,10%,1000', [1000, 3000, 5000]],
  ['1%..10%', [500, 1000, 2500, 5000]],
  ['0,1kB..3kB:step=1kB,2kB', [0, 1000, 2000, 3000]],
])('reads the sizes %s', (text, sizes) => expect(cacheSizesOf(text, 50_000)).toEqual(sizes));
