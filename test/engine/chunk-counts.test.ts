import { expect, it } from 'vitest';
import { randomCase } from '../support/random-workload.js';
import { replay } from '../support/replay.js';
import { MB, sum } from '../support/workload.js';

/** Three chunks of 10 s. */
const film = { size: 30 * MB, bitrate: 8e6 };

it('counts hits by chunk number', () => {
  const requests = [10, 30, 20].map((duration, index) => ({ at: 100 * index, title: 'a', duration }));
  expect(replay({ titles: { a: film }, requests }, { policy: 'lru:chunk=10s' }).chunkHits).toEqual([
    { chunk: 0, reads: 3, hits: 2, hit_ratio: 2 / 3 },
    { chunk: 1, reads: 2, hits: 1, hit_ratio: 1 / 2 },
    { chunk: 2, reads: 1, hits: 0, hit_ratio: 0 },
  ]);
});

it('counts evictions by the guaranteed hits of the victim', () => {
  // The cache holds one chunk. a's first goes for its second when nobody needs it. At 15 s two viewers start b, and
  // b's first chunk displaces a's second, which has one viewer.
  const requests = [
    { at: 0, title: 'a', duration: 20 },
    { at: 15, title: 'b', duration: 5 },
    { at: 15, title: 'b', duration: 5 },
  ];
  const run = (policy) => replay({ titles: { a: film, b: film }, requests }, { policy, cache: 10 * MB });
  expect(run('cc:chunk=10s,pin=off').evictionValues).toEqual([
    { guaranteed_hits: 0, evictions: 1 },
    { guaranteed_hits: 1, evictions: 1 },
  ]);
  expect(run('lru:chunk=10s,pin=off').evictionValues).toEqual([]);
});

it('counts guaranteed hits for any policy on request', () => {
  // LRU holds two chunks. At 12 s b displaces a's first, which the first viewer has left and the second is in. At 15 s
  // the second viewer hits a's second, so at 20 s a's third displaces b's first, whose viewer has gone.
  const requests = [
    { at: 0, title: 'a' },
    { at: 5, title: 'a', duration: 12 },
    { at: 12, title: 'b', duration: 5 },
  ];
  const options = { policy: 'lru:chunk=10s,pin=off,guaranteed-hits=on', cache: 20 * MB };
  expect(replay({ titles: { a: film, b: film }, requests }, options).evictionValues).toEqual([
    { guaranteed_hits: 0, evictions: 1 },
    { guaranteed_hits: 1, evictions: 1 },
  ]);
});

/** The count adds an event at each viewing's end. A flow that ends within 1 ns of an event is moved to that event. */
const rounded = (result) =>
  JSON.parse(
    JSON.stringify(result, (_, value) =>
      typeof value === 'number' && !Number.isInteger(value) ? value.toPrecision(8) : value,
    ),
  );

it.each(['lru', 'lfu', 'gds', 'nac', 'spa', 'cc', 'coop', 'belady'])(
  'changes no other result of %s by that',
  (name) => {
    const { topology, workload } = randomCase(1);
    const [plain, counted] = ['', ',guaranteed-hits=on'].map((more) =>
      replay(workload, { policy: `${name}:chunk=45s${more}`, topology }),
    );
    expect(plain.config.resolvedPolicy).not.toContain('guaranteed-hits');
    expect(sum(counted.evictionValues, (row) => row.evictions)).toBe(plain.summary.evictions);
    expect(rounded({ ...counted, config: plain.config, evictionValues: plain.evictionValues })).toEqual(
      rounded(plain),
    );
  },
);
