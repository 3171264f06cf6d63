import fc from 'fast-check';
import assert from 'node:assert/strict';
import { describe, expect, it } from 'vitest';
import { resolveRun } from '../../src/engine/resolve.js';
import { runSimulation } from '../../src/engine/run.js';
import { simulate } from '../../src/jobs/simulate.js';
import { listPolicies, RAM_POLICIES } from '../../src/policies/registry.js';
import { loadTopology } from '../../src/topology/load.js';
import { generateTrace } from '../../src/trace/workloads/generate.js';
import { giveRates } from '../support/every-policy.js';
import { caseCount, FULL } from '../support/full-run.js';
import { seeds } from '../support/random-workload.js';
import { sum } from '../support/workload.js';

const SLACK = 1e-4;
const single = loadTopology('single');

/** Whether the stretches, together, cover `from` to `to`. */
function covers(stretches, from, to) {
  let reached = from;
  for (const stretch of stretches.toSorted((a, b) => a.from - b.from)) {
    if (stretch.from <= reached + SLACK) reached = Math.max(reached, stretch.to);
  }
  return reached >= to - SLACK;
}

/** Follows each box from the events alone, and throws at the first broken rule. */
function audit({ channels, cacheBytes }, trace) {
  const open = new Set();
  const boxes = new Map();
  const seen = { played: 0, twoStreams: 0, full: 0 };
  return {
    seen,
    open,
    streamOpened(stream) {
      open.add(stream);
      assert(open.size <= channels, 'too many channels');
    },
    streamClosed: (stream) => assert(open.delete(stream)),
    advanced(client, since) {
      const { syncedAt: now, position, cache, siteTitle } = client;
      const streams = [client.primary, client.secondary].filter(Boolean);
      const joined = [...open].filter((stream) => stream.members?.has(client));
      assert(
        joined.every((stream) => streams.includes(stream)),
        'listens to a third stream',
      );
      assert(streams.every((stream) => open.has(stream) && since - stream.zero >= stream.from - SLACK));
      const before = boxes.get(client) ?? [];
      const received = streams.map(({ zero }) => ({ from: since - zero, to: now - zero }));
      if (client.state === 'playing') {
        // What arrives meanwhile is in time only from a stream that is not behind the viewer.
        const from = position - (now - since);
        const inTime = received.filter((stretch) => stretch.from >= from - SLACK);
        assert(covers([...before, ...inTime], from, position), 'plays what the box does not have');
        seen.played += now - since;
      }
      for (const { from, to } of cache.segments) {
        assert(covers([...before, ...received], from, to), 'holds what was never delivered');
        assert(to <= siteTitle.lengthSeconds + SLACK);
      }
      const bytesPerSecond = trace.titles.bitrateBps[siteTitle.title] / 8;
      const held = sum(cache.segments, ({ from, to }) => to - from);
      assert(held <= cacheBytes / bytesPerSecond + SLACK, 'overfills the cache');
      if (held > 0.9 * (cacheBytes / bytesPerSecond)) seen.full++;
      if (streams.length === 2) seen.twoStreams++;
      boxes.set(client, structuredClone(cache.segments));
    },
  };
}

const settings = fc.record({
  seed: seeds,
  scheme: fc.constantFrom('patching', 'ermt'),
  channels: fc.constantFrom(3, 12, Infinity),
  cacheBytes: fc.constantFrom(0, 3e6, 20e6, 50e6, Infinity),
  purge: fc.constantFrom('oldest', 'furthest', 'adaptive'),
  queue: fc.constantFrom('fcfs', 'mql', 'mcf'),
  block: fc.constantFrom(3, 50),
  c2l: fc.constantFrom('on', 'off'),
  contiguous: fc.constantFrom('on', 'off', 'off'),
  patience: fc.constantFrom('30s', 'unlimited'),
});

const busyViewers = (seed) =>
  generateTrace('interactive', {
    seed,
    settings: { titles: 3, span: '20min', interval: '15s', 'max-length': '12min', play: '60s', jump: '10%' },
  });

it('no box plays what it lacks, hears a third stream or overfills, and channels hold', () => {
  const total = { played: 0, twoStreams: 0, full: 0, blockings: 0 };
  const unlimited = (value) => (value < Infinity ? value : 'unlimited');
  fc.assert(
    fc.property(settings, (given) => {
      const { scheme, channels, cacheBytes, purge, queue, block, c2l, contiguous, patience } = given;
      const delivery =
        `${scheme}:channels=${unlimited(channels)},cache=${unlimited(cacheBytes)},purge=${purge},waiting=${queue},` +
        `blocking=${queue},purge-block=${block},c2l=${c2l},contiguous=${contiguous},patience=${patience},reserved=34%`;
      const trace = busyViewers(given.seed);
      const observeDelivery = audit(given, trace);
      const config = resolveRun(trace, single, { policy: 'none', delivery });
      const [counts] = runSimulation(trace, config, undefined, { observeDelivery }).delivery;
      expect(observeDelivery.open.size).toBe(0);
      expect(counts.viewings).toBe(trace.requests.stream.labels.ends.length);
      for (const key in observeDelivery.seen) total[key] += observeDelivery.seen[key];
      total.blockings += counts.blockings;
    }),
    { numRuns: caseCount(120) },
  );
  for (const count of Object.values(total)) expect(count).toBeGreaterThan(1000);
});

it.each(['patching', 'ermt'])('under %s with no tolerance, viewers play what the log says', (scheme) => {
  const trace = busyViewers(7);
  const observeDelivery = audit({ channels: Infinity, cacheBytes: 20e6 }, trace);
  const config = resolveRun(trace, single, { policy: 'none', delivery: `${scheme}:tolerance=0,cache=20MB` });
  runSimulation(trace, config, undefined, { observeDelivery });
  // A move of under a second is taken for rounding, so a jump back near the start can be lost.
  expect(Math.abs(observeDelivery.seen.played - sum(trace.requests.duration))).toBeLessThan(2);
});

describe('with N arrivals in a title length and no interactions', () => {
  function meanStreams(delivery, arrivals) {
    const lengths = Math.max(30, 20_000 / arrivals);
    const settings = { titles: 1, length: 1000, interval: 1000 / arrivals, span: 1000 * lengths };
    const { delivery: rows } = simulate(generateTrace('zipf', { settings }), {
      policy: 'none',
      topology: 'single',
      warmup: 0,
      delivery,
    });
    return rows[0].channel_seconds / settings.span;
  }

  it.each(FULL ? [10, 100, 1000] : [10, 100])(
    'patching and ERMT need the known number of streams at N = %i',
    (arrivals) => {
      const [patching, ermt] = ['patching', 'ermt'].map((delivery) => meanStreams(delivery, arrivals));
      expect(Math.abs(patching / (Math.sqrt(2 * arrivals + 1) - 1) - 1)).toBeLessThan(0.05);
      expect(ermt).toBeGreaterThan(Math.log(arrivals + 1));
      expect(ermt).toBeLessThan((arrivals < 100 ? 1 : 0.6) * patching);
    },
  );
});

describe('every policy serves interactive viewers', () => {
  const trace = busyViewers(1);
  const names = [...listPolicies(), ...RAM_POLICIES].map(({ name }) => name);

  it.each(['unicast', 'ermt:cache=20MB'])('under %s', (delivery) => {
    giveRates();
    const run = (policy) => simulate(trace, { policy, delivery, cache: '50%' }).summary;
    const streamed = run('none').tmt_bytes;
    for (const policy of names) {
      const { access_bytes: sent, failed_requests: failed } = run(policy);
      expect(failed, policy).toBe(0);
      // The RAM tier cuts a read in pieces, each rounded to whole bytes.
      expect(Math.abs(sent - streamed), policy).toBeLessThan(100);
    }
  });
});
