import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { randomStream } from '../../src/base/random.js';
import { resolveRun } from '../../src/engine/resolve.js';
import { ViewerDemand } from '../../src/bounds/demand.js';
import { lowerBounds } from '../../src/bounds/lower-bound.js';
import { listPolicies } from '../../src/policies/registry.js';
import { loadTopology } from '../../src/topology/load.js';
import { giveRates } from '../support/every-policy.js';
import { caseCount } from '../support/full-run.js';
import { randomCase, roundCase, seeds, topologyOf } from '../support/random-workload.js';
import { objects, replay } from '../support/replay.js';
import { DAY, HOUR, MB, traceOf } from '../support/workload.js';

function boundsOf(workload, { topology = loadTopology('single'), ...options } = {}) {
  const trace = traceOf(workload);
  return lowerBounds(new ViewerDemand(trace, resolveRun(trace, topology, { policy: 'none', ...options })));
}

const boundOf = (workload, options) => boundsOf(workload, options).arrivalBytes;

/** 100 s at 1 MB a second. */
const FILM = { size: 100 * MB, bitrate: 8e6 };
const viewings = (...requests) => ({
  titles: { a: FILM, b: FILM },
  requests: requests.map((request) => ({ title: 'a', ...request })),
});

describe('by hand', () => {
  it.each([
    ['abab', 2, 2],
    // Between the two reads of b, only one of the two can be kept.
    ['abab', 1, 3],
    ['abab', 0, 4],
    ['abcabcabc', 2, 5],
    // Space that is idle early is of no use later. One budget for the whole time would allow 8.
    ['uvwxyzabab', 1, 9],
  ])('%s with room for %i takes %i fetches', (order, cache, fetches) => {
    expect(boundOf(objects(order), { cache })).toBe(fetches);
  });

  it('keeps part of an object, as chunks can', () => {
    const workload = objects('aaa', { a: 10 });
    expect(boundOf(workload, { cache: 4 })).toBe(10 + 6 + 6);
  });

  it('counts each watched byte once when all fits', () => {
    const workload = viewings(
      { at: 0, duration: 10.5 },
      { at: 1000, offset: 5, duration: 12 },
      { at: 2000, offset: 93, duration: 50 },
      { at: 3000, title: 'b', duration: 0 },
    );
    expect(boundOf(workload, { cache: 'unlimited' })).toBe((17 + 7) * MB);
  });

  it('fetches again what does not fit between viewings', () => {
    // With 30 MB kept, the second viewing fetches 70. The bound may forgive the 100 s in which the first plays.
    const bound = boundOf(viewings({ at: 0 }, { at: DAY / 2 }), { cache: 30 * MB });
    expect(bound).toBeLessThanOrEqual(170 * MB);
    expect(bound).toBeGreaterThan(169.5 * MB);
  });

  it('takes a cacheful from the warm-up for nothing, whether or not it was watched then', () => {
    const workload = objects('zabc');
    expect(boundOf(workload, { cache: 2, warmup: 0.5 })).toBe(1);
    expect(boundOf(workload, { cache: 2, warmup: 0 })).toBe(4);
  });

  it('allows for the chunks that a viewer of the warm-up fetches after it', () => {
    // The second viewer follows the first by 6 s, and finds all in a cache of two chunks. Neither is charged.
    const workload = viewings({ at: 0 }, { at: 6 });
    const options = { cache: 20 * MB, warmup: 5 };
    expect(replay(workload, { ...options, policy: 'lru:chunk=10s' }).summary.tmt_bytes).toBe(0);
    expect(boundOf(workload, options)).toBe(0);
  });

  it('allows for a viewer who jumps to where another is playing', () => {
    // The second starts 50 s later and 50 s in, so the two read each chunk together.
    const workload = viewings({ at: 0 }, { at: 50, offset: 50 });
    const options = { cache: MB };
    expect(replay(workload, { ...options, policy: 'lru:chunk=1s' }).summary.tmt_bytes).toBe(100 * MB);
    expect(boundOf(workload, options)).toBe(100 * MB);
  });

  it('lets a long viewing share a fetch with only one of two short ones that never meet', () => {
    const workload = viewings({ at: 0 }, { at: 10, offset: 90 }, { at: 50, offset: 90 });
    expect(boundOf(workload, { cache: 0 })).toBe((90 + 2 * 10) * MB);
  });

  it('ends a stretch where the next of its viewing begins', () => {
    const workload = viewings({ at: 0, stream: 's' }, { at: 10, offset: 80, stream: 's' });
    expect(boundOf(workload)).toBe(30 * MB);
  });

  it('gives each site its own cache, and spreads its bytes over its links', () => {
    // vso - v1 - v2, with room for two objects at v1 and none at v2.
    const topology = topologyOf(
      [{ cacheBytes: 2 }, { cacheBytes: 0 }],
      [
        [0, 1, 1e9],
        [1, 2, 1e9],
      ],
    );
    const { titles, requests } = objects('abababab');
    const workload = {
      titles,
      requests: requests.map((request) => ({ ...request, site: request.at < 4 ? 'v1' : 'v2' })),
    };
    expect(boundsOf(workload, { topology })).toEqual({ arrivalBytes: 2 + 4, bltBytes: 4 });
  });
});

/**
 * The fewest bytes that any schedule fetches. `reads` are `[piece, wanted bytes]` in order. Before each read the cache
 * may change to any set of pieces that fits, paying for those that it gains; a piece that it then lacks is streamed.
 */
function optimum(sizes, reads, capacity, startsFull) {
  const bytesOf = (set) => sizes.reduce((bytes, size, piece) => bytes + (set & (1 << piece) ? size : 0), 0);
  const bytes = Array.from({ length: 2 ** sizes.length }, (_, set) => bytesOf(set));
  const sets = [...bytes.keys()].filter((set) => bytes[set] <= capacity);
  let costs = sets.map((set) => (startsFull ? 0 : bytes[set]));
  for (const [piece, wanted] of reads) {
    costs = sets.map(
      (set) =>
        Math.min(...sets.map((before, index) => costs[index] + bytes[set & ~before])) +
        (set & (1 << piece) ? 0 : wanted),
    );
  }
  return Math.min(...costs);
}

describe('against an exhaustive search', () => {
  const picker = (seed) => {
    const random = randomStream(seed, 'tiny case');
    return (below) => Math.floor(random() * below);
  };

  it('equals the optimum for objects of one size', () => {
    fc.assert(
      fc.property(seeds, (seed) => {
        const pick = picker(seed);
        const order = Array.from({ length: 12 }, () => pick(5));
        const cache = pick(4);
        const best = optimum(
          [1, 1, 1, 1, 1],
          order.map((piece) => [piece, 1]),
          cache,
          false,
        );
        expect(boundOf(objects(order.join('')), { cache })).toBe(best);
      }),
      { numRuns: caseCount(60) },
    );
  });

  it('is at or below the optimum for viewings, whole or in chunks, and not far below', () => {
    const totals = { bound: 0, optimum: 0 };
    fc.assert(
      fc.property(seeds, (seed) => {
        const pick = picker(seed);
        // Two titles of three 10 s chunks, at 1 kB a second.
        const title = { size: 30_000, bitrate: 8000 };
        let at = 1;
        const requests = Array.from({ length: 7 }, () => {
          const offset = pick(2) * pick(30);
          at += [0, pick(20), pick(600)][pick(3)];
          return { at, title: 'ab'[pick(2)], offset, duration: Math.min(30 - offset, 1 + pick(60)) };
        });
        const [cache, warmup] = [10_000 * pick(5), pick(2) / 2];
        const optima = [10, 30].map((length) => {
          const count = 30 / length;
          const reads = requests
            .flatMap(({ at, title, offset, duration }) =>
              Array.from({ length: count }, (_, chunk) => {
                const from = Math.max(offset, chunk * length);
                const to = Math.min(offset + duration, (chunk + 1) * length);
                return [(title === 'a' ? 0 : count) + chunk, 1000 * (to - from), at + from - offset];
              }),
            )
            .filter(([, wanted]) => wanted > 0)
            .sort((x, y) => x[2] - y[2]);
          return optimum(Array(2 * count).fill(1000 * length), reads, cache, warmup > 0);
        });
        const bound = boundOf({ titles: { a: title, b: title }, requests }, { cache, warmup });
        expect(bound).toBeLessThanOrEqual(Math.min(...optima));
        totals.bound += bound;
        totals.optimum += Math.min(...optima);
      }),
      { numRuns: caseCount(60) },
    );
    expect(totals.bound / totals.optimum).toBeGreaterThan(0.8);
  });
});

describe('no policy goes below it', () => {
  const VARIANTS = ['', ':pin=off', ':chunk=45s', ':chunk=4MB,pin=off'];
  // Links are slow, and some warm-ups end in a busy hour.
  const cases = [0, DAY, DAY + 600, DAY + 6 * HOUR].map((warmup, turn) => {
    const seed = fc.sample(seeds, 4)[turn];
    const { topology, workload } = (turn % 2 ? roundCase : randomCase)(seed, { days: 3, requestsPerDay: 80 });
    return { workload, options: { topology, seed, warmup, link: turn === 1 ? 'unlimited' : undefined } };
  });
  const known = new Map();

  it.each(listPolicies().map((policy, index) => [policy.name, policy, index]))(
    'under %s',
    (name, policy, index) => {
      giveRates();
      cases.forEach(({ workload, options: setup }, turn) => {
        const options = { ...setup, ...(policy.holdsLibrary && { cache: '100%' }) };
        const key = `${turn} ${options.cache}`;
        if (!known.has(key)) known.set(key, boundsOf(workload, options));
        const { arrivalBytes, bltBytes } = known.get(key);
        const { summary } = replay(workload, {
          ...options,
          policy: name + VARIANTS[(index + turn) % VARIANTS.length],
        });
        expect(summary.failed_requests).toBe(0);
        expect(
          summary.tmt_bytes + summary.placement_bytes + summary.upstream_fill_bytes,
        ).toBeGreaterThanOrEqual(arrivalBytes);
        expect(summary.tlt_bytes + 1).toBeGreaterThan(arrivalBytes);
        expect(summary.blt_bytes + 1).toBeGreaterThan(bltBytes);
      });
    },
  );

  it('nor does belady in small chunks, which comes close', () => {
    const ratios = [];
    fc.assert(
      fc.property(seeds, fc.constantFrom(0, DAY, DAY + 900), (seed, warmup) => {
        const { topology, workload } = randomCase(seed);
        const options = { topology, warmup, link: 'unlimited' };
        const { tmt_bytes } = replay(workload, { ...options, policy: 'belady:chunk=2MB,pin=off' }).summary;
        ratios.push(boundOf(workload, options) / tmt_bytes);
        expect(ratios.at(-1)).toBeLessThanOrEqual(1);
      }),
      { numRuns: caseCount(8) },
    );
    expect(Math.max(...ratios)).toBeGreaterThan(0.9);
  });
});
