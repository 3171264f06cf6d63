import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { simulate } from '../../src/jobs/simulate.js';
import { readTrace } from '../../src/trace/import/read-trace.js';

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

describe.runIf(data)('one cache on an unlimited link', () => {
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
