import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { resolveRun } from '../../src/engine/resolve.js';
import { runSimulation } from '../../src/engine/run.js';
import { caseCount } from '../support/full-run.js';
import { randomCase, roundCase, seeds, topologyOf } from '../support/random-workload.js';
import { sum, traceOf } from '../support/workload.js';
import { runBaseline, twinBaselines } from '../twin/baselines.js';
import { planReads } from '../twin/reads.js';

const RUNS = Number(process.env.VODRING_TWIN_RUNS ?? caseCount(3));
const CAPACITY = 240e6;
/** v1 - vso - v2, on unlimited links. */
const TOPOLOGY = topologyOf(
  [{ cacheBytes: CAPACITY }, { cacheBytes: CAPACITY }],
  [1, 2].map((vho) => [0, vho, Infinity]),
);
const CHUNKS = { off: undefined, '45s': { seconds: 45 }, '16MB': { bytes: 16e6 } };

/** Holds every admission and eviction to the twin's, and returns the number of evictions. */
function expectAgreement(name, options, { titles, requests }) {
  const workload = { titles, requests: requests.map((r) => ({ ...r, site: r.site === 'v1' ? 'v1' : 'v2' })) };
  const trace = traceOf(workload);
  const policy = `${name}:${Object.entries(options).map((pair) => pair.join('='))}`;
  const events = [[], [], []];
  let meanSize;
  runSimulation(trace, resolveRun(trace, TOPOLOGY, { policy }), undefined, {
    observe(_, units) {
      meanSize = sum(Object.values(titles), ({ size }) => size) / units.count;
      const log = (sign) => (site, unit) =>
        events[site].push(`${sign}t${units.title[unit]}#${units.chunkOf(unit)}`);
      return { admitted: log('+'), evicted: log('-') };
    },
  });

  const { reads } = planReads(workload, CHUNKS[options.chunk]);
  for (const site of [1, 2]) {
    const here = reads.filter(({ viewing }) => viewing.site === `v${site}`);
    const expected = runBaseline(twinBaselines[name], options, here, { capacity: CAPACITY, meanSize });
    expect(events[site], policy).toEqual(expected);
  }
  return events.flat().filter((event) => event.startsWith('-')).length;
}

function agreeOn(name, options, caseOf) {
  let evictions = 0;
  fc.assert(
    fc.property(seeds, (seed) => {
      evictions += expectAgreement(name, options, caseOf(seed, { days: 1, requestsPerDay: 250 }).workload);
    }),
    { numRuns: RUNS },
  );
  expect(evictions).toBeGreaterThan(0);
}

describe.each([{ chunk: 'off' }, { chunk: '45s' }, { chunk: '16MB', pin: 'off' }])('with %j', (shared) => {
  it.each([
    ['fifo', {}],
    ['sieve', {}],
    ['s3fifo', { small: 0.4 }],
    ['arc', {}],
    ['wtinylfu', {}],
    ['wtinylfu', { window: 0.25 }],
    ['second-hit', {}],
    ['second-hit', { requests: 3, window: 900 }],
    ['prefix', { length: 135 }],
    ['belady', {}],
    ['belady', { bypass: 'off' }],
  ])('%s %j admits and evicts as its twin does', (name, own) => {
    agreeOn(name, { ...shared, ...own }, randomCase);
  });

  it('belady orders reads of one instant as playback does', () => {
    agreeOn('belady', shared, roundCase);
  });
});
