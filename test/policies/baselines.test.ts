import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { randomStream } from '../../src/base/random.js';
import { seeds } from '../support/random-workload.js';
import { flowsOf, objects, replay } from '../support/replay.js';
import { MB, MINUTE } from '../support/workload.js';
import { fewestMisses, pagedArc, pagedWTinyLfu } from '../twin/baselines-pages.js';

/** The positions of the requests that miss. */
const missesOf = (workload, policy, cache) =>
  flowsOf(replay(workload, { policy, cache })).map(({ start }) => start);

/** The letters of `order`, in capitals where they hit. */
function outcomes(policy, cache, order, sizes) {
  const misses = missesOf(objects(order, sizes), policy, cache);
  return [...order].map((title, at) => (misses.includes(at) ? title : title.toUpperCase())).join('');
}

describe('cases worked by hand', () => {
  it.each([
    ['fifo', 2, 'abAcBa', 'evicts a in spite of its hit'],
    ['gdsf', 2, 'abAAcdA', 'keeps a, of value 3, and evicts b at 1 and c at 2'],
    ['gdsf', 2, 'abAAcdea', 'evicts a, the older, once inflation lets d enter at 3'],
    ['sieve', 3, 'abcAdeAb', 'passes a, and goes on from there to b and c'],
    ['s3fifo:small=50%', 4, 'aAAbBcdefAb', 'promotes after two hits, and not after one'],
    ['s3fifo:small=50%', 4, 'abcdeafghiA', 'puts a ghost in the main queue'],
    ['arc', 2, 'aAbcdeA', 'keeps a through a scan'],
    ['wtinylfu:window=0', 1, 'aAbbbB', 'needs three requests to beat two'],
    ['wtinylfu:window=50%', 2, 'aAbBcAb', 'drops a candidate that only ties'],
    ['second-hit', 1, 'aaAbAbBaA', 'remembers requests from before an eviction'],
    ['second-hit:requests=3', 1, 'aaaA', 'waits for the third'],
    ['second-hit:window=2s', 1, 'abacaaA', 'forgets a request after exactly the window'],
    ['belady', 1, 'abAb', 'declines b, which is needed after a'],
    ['belady:bypass=off', 1, 'abab', 'must store b'],
  ])('%s with room for %d gives %s: it %s', (policy, cache, expected) => {
    expect(outcomes(policy, cache, expected.toLowerCase())).toBe(expected);
  });

  it('s3fifo stores only what is smaller than its small queue', () => {
    expect(outcomes('s3fifo', 100, 'abab', { a: 9, b: 10 })).toBe('abAb');
  });

  it('belady is no bound when sizes differ', () => {
    const sizes = { a: 2 };
    expect(outcomes('wtinylfu', 2, 'bcbcaabc', sizes)).toBe('bcBCaaBC');
    expect(outcomes('belady', 2, 'bcbcaabc', sizes)).toBe('bcBCaAbc');
  });
});

describe('prefix', () => {
  /** Two viewings of half an hour at 1 MB a minute. */
  const twice = (bitrate) => ({
    titles: { a: { size: 30 * MB, bitrate } },
    requests: [0, 60 * MINUTE].map((at) => ({ at, title: 'a' })),
  });
  const VIDEO = (8 * MB) / MINUTE;

  it.each([
    ['prefix', VIDEO, 10],
    ['prefix:length=90s', VIDEO, 2],
    ['prefix:chunk=4MB', VIDEO, 12],
    ['prefix:chunk=off', VIDEO, 30],
    ['prefix', 0, 30],
    ['prefix:chunk=4MB', 0, 30],
  ])('as %s at %d bps stores %d MB', (policy, bitrate, stored) => {
    const { summary } = replay(twice(bitrate), { policy });
    expect(summary).toMatchObject({ written_bytes: stored * MB, hit_bytes: stored * MB });
  });
});

describe.each([
  'fifo',
  'gdsf',
  'sieve',
  's3fifo',
  'arc',
  'wtinylfu',
  'second-hit:requests=1',
  'prefix',
  'belady',
])('%s', (policy) => {
  it('stores nothing in an empty cache and everything in an unlimited one', () => {
    expect(outcomes(policy, 0, 'abaab')).toBe('abaab');
    expect(outcomes(policy, 'unlimited', 'abaab')).toBe('abAAB');
  });
});

describe('with equal sizes', () => {
  const SIZE = 7;
  const equalObjects = (pages) => objects(pages, Object.fromEntries(pages.map((page) => [page, SIZE])));

  function skewedPages(seed) {
    const random = randomStream(seed, 'pages');
    return Array.from({ length: 600 }, (_, at) => `p${Math.floor(30 * random() ** 3 + at / 50)}`);
  }

  it("arc is the paper's, even when the cache has a part of a page to spare", () => {
    const caches = [fc.integer({ min: 1, max: 12 }), fc.nat(SIZE - 1)];
    fc.assert(
      fc.property(seeds, ...caches, (seed, c, spare) => {
        const pages = skewedPages(seed);
        expect(missesOf(equalObjects(pages), 'arc', c * SIZE + spare)).toEqual(pagedArc(pages, c));
      }),
      { numRuns: 20 },
    );
  });

  it.each([0, 1, 4])("wtinylfu with a window of %d pages in 10 is the paper's", (window) => {
    fc.assert(
      fc.property(seeds, (seed) => {
        const pages = skewedPages(seed);
        const misses = missesOf(equalObjects(pages), `wtinylfu:window=${window / 10}`, 10 * SIZE);
        expect(misses).toEqual(pagedWTinyLfu(pages, 10, window));
      }),
      { numRuns: 5 },
    );
  });

  it.each(['on', 'off'])('belady:bypass=%s has the fewest misses possible', (bypass) => {
    const traces = fc.array(fc.constantFrom(...'abcde'), { minLength: 8, maxLength: 12 });
    fc.assert(
      fc.property(traces, fc.integer({ min: 1, max: 3 }), (pages, c) => {
        const misses = missesOf(equalObjects(pages), `belady:bypass=${bypass}`, c * SIZE);
        expect(misses).toHaveLength(fewestMisses(pages, c, bypass === 'on'));
      }),
      { numRuns: 50 },
    );
  });
});
