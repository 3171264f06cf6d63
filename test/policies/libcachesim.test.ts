import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { simulate } from '../../src/jobs/simulate.js';
import { readTrace } from '../../src/trace/import/read-trace.js';
import { CACHE_INPUTS, digestOf, REQUESTS } from '../reference/inputs.js';
import recorded from '../reference/libcachesim.json';
import { sum, traceOf } from '../support/workload.js';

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

describe.runIf(data)('on the CloudPhysics trace', () => {
  let trace, results;
  beforeAll(async () => {
    const reference = JSON.parse(readFileSync(join(data, 'reference/libcachesim.json'), 'utf8'));
    results = reference.results;
    ({ trace } = await readTrace([join(data, 'reference', reference.trace)], {}));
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
