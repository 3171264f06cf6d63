import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { simulate } from '../../src/jobs/simulate.js';
import { readTrace } from '../../src/trace/import/read-trace.js';
import { CACHE_INPUTS, digestOf, LONG_INPUTS, REQUESTS } from '../reference/inputs.js';
import recorded from '../reference/libcachesim.json';
import { slowTest } from '../support/full-run.js';
import { ORIGIN, sum, traceOf } from '../support/workload.js';

const data = process.env.VODRING_DATA;

/** Our policy, and libCacheSim's name for it. */
const POLICIES = [
  ['lru', 'LRU'],
  ['lfu', 'LFU'],
  ['fifo', 'FIFO'],
  ['gdsf', 'GDSF'],
  ['sieve', 'Sieve'],
  ['s3fifo', 'S3FIFO'],
];

/** LHD draws its victims at random, so its mean miss ratio over `seeds` is held to within one point. */
function expectLhdNear(trace, cache, missRatio, seeds = [1]) {
  const hitRatioOf = (seed) =>
    simulate(trace, { policy: 'lhd', topology: 'single', cache, warmup: 0, seed }).summary.hit_ratio;
  const ours = 1 - sum(seeds, hitRatioOf) / seeds.length;
  expect(Math.abs(ours - missRatio), `${ours} against ${missRatio}`).toBeLessThan(0.01);
}

describe.each(Object.entries(CACHE_INPUTS))('on seeded requests (%s)', (name, input) => {
  const { digest, misses, byteMissRatios } = recorded.inputs[name];
  const trace = traceOf({
    titles: Object.fromEntries(input.requests.map(([id, size]) => [id, { size }])),
    requests: input.requests.map(([id], at) => ({ at, title: String(id) })),
  });
  const requestedBytes = sum(input.requests, ([, size]) => size);

  it('the input is the one that libCacheSim was given', () => {
    expect(digestOf(input)).toBe(digest);
  });

  it("lhd is within a point of libCacheSim's miss ratio", () => {
    input.cacheBytes.forEach((cache, size) =>
      expectLhdNear(trace, cache, recorded.lhd[name].missRatios[size], [...Array(10).keys()]),
    );
  });

  it.each(Object.keys(misses))("%s has libCacheSim's misses and byte miss ratio", (algorithm) => {
    // libCacheSim's Belady stores every miss.
    const policy = algorithm === 'belady' ? 'belady:bypass=off' : algorithm;
    const summaries = input.cacheBytes.map(
      (cache) => simulate(trace, { policy, topology: 'single', cache, warmup: 0 }).summary,
    );
    expect(summaries.map(({ hits }) => REQUESTS - hits)).toEqual(misses[algorithm]);
    // cachesim prints four places.
    summaries.forEach(({ tmt_bytes }, size) => {
      const error = Math.abs(tmt_bytes / requestedBytes - byteMissRatios[algorithm][size]);
      expect(error).toBeLessThanOrEqual(0.5e-4);
    });
  });
});

describe("once it has learned, lhd is within a point of libCacheSim's miss ratio", () => {
  Object.entries(LONG_INPUTS).forEach(([name, { cacheBytes, make }], index) => {
    (index === 0 ? it : slowTest)(`on ${name}`, { timeout: 120_000 }, () => {
      const { ids, sizes, digest } = make();
      expect(digest).toBe(recorded.lhd[name].digest);
      const titles = Object.fromEntries(Array.from(sizes, (size, id) => [id, { size }]));
      const trace = traceOf({ titles, requests: [] });
      const requests = { start: new Float64Array(ids.length).map((_, at) => ORIGIN + at / 1024), title: ids };
      expectLhdNear({ ...trace, requests }, cacheBytes, recorded.lhd[name].missRatios[0]);
    });
  });
});

describe.runIf(data)('on the CloudPhysics trace', () => {
  let trace, results;
  beforeAll(async () => {
    const reference = JSON.parse(readFileSync(join(data, 'reference/libcachesim.json'), 'utf8'));
    results = reference.results;
    ({ trace } = await readTrace([join(data, 'reference', reference.trace)], {}));
  });

  it.each([
    [2 ** 16, 106_722],
    [2 ** 24, 93_310],
    [2 ** 27, 90_500],
    [2 ** 29, 77_256],
  ])("lhd with %i bytes is within a point of libCacheSim's %i misses", (cache, misses) => {
    expectLhdNear(trace, cache, misses / 113_872);
  });

  it.each(POLICIES)("%s has libCacheSim's misses and missed bytes", (policy, name) => {
    const expected = results.filter((row) => row.policy === name);
    expect(expected).toHaveLength(4);
    const actual = expected.map(({ cacheBytes }) => {
      const { summary } = simulate(trace, { policy, topology: 'single', cache: cacheBytes, warmup: 0 });
      const { requests, hits, tmt_bytes } = summary;
      return { policy: name, cacheBytes, requests, misses: requests - hits, missBytes: tmt_bytes };
    });
    expect(actual).toEqual(expected);
  });
});
