// Invariants over admission, patience, delivery, the RAM and SSD tiers and failures, in every combination.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { randomStream } from '../../src/base/random.js';
import { resolveRun } from '../../src/engine/resolve.js';
import { runSimulation } from '../../src/engine/run.js';
import { linkName } from '../../src/topology/topology.js';
import { cacheAudit } from '../support/cache-audit.js';
import { oneIn } from '../support/full-run.js';
import { randomCase, roundCase, seeds } from '../support/random-workload.js';
import { MB, sum, traceOf } from '../support/workload.js';

const ADMISSIONS = { overbook: 2, reserve: 1, off: Infinity };
const DELIVERIES = ['unicast', 'patching', 'ermt:channels=4,cache=20MB'];
const RAM_TIERS = ['', 'carte+', 'cdc+', 'interval:feeds=3+'];
const SSD_TIERS = [
  'none',
  'lru',
  'lru:chunk=45s',
  'cc:chunk=16MB',
  'spa:epoch=15min',
  'belady:chunk=45s',
  'coop:chunk=16MB',
];

function failuresOf({ topology, workload }, pick) {
  const names = [
    ...topology.sites.map(({ id }) => id),
    ...topology.links.map((_, link) => linkName(topology, link)),
  ];
  return Array.from(
    { length: 12 },
    () => `${pick(names)}:at=${pick(workload.requests).at + 15},for=${pick([20, 900])}`,
  );
}

/** Runs with an audit of the caches, and notes each flow of video that a miss started. */
function audited(workload, topology, options) {
  const trace = traceOf(workload);
  const bookings = [];
  const result = runSimulation(trace, resolveRun(trace, topology, options), undefined, {
    observe(clock, units, config) {
      const audit = cacheAudit(clock, units, config);
      const booking = (event) => (flow) => {
        audit[event](flow);
        const { kind, bytesPerSecond, route, startedAt } = flow;
        if (kind !== 'multicast' && bytesPerSecond > 0)
          bookings.push({ bytesPerSecond, links: route.links, from: startedAt, to: clock.now });
      };
      return { ...audit, flowFinished: booking('flowFinished'), flowCut: booking('flowCut') };
    },
  });
  return { ...result, bookings };
}

/** The most that two or more flows have booked of a link direction, as a multiple of its capacity. */
function peakBooking(bookings, topology) {
  const ratios = bookings.flatMap(({ from, links }) => {
    const active = bookings.filter((other) => other.from <= from && other.to > from + 1e-3);
    return links.map((link) => {
      const crossing = active.filter((other) => other.links.includes(link));
      return crossing.length > 1
        ? (8 * sum(crossing, ({ bytesPerSecond }) => bytesPerSecond)) / topology.links[link >> 1].capacityBps
        : 0;
    });
  });
  return Math.max(0, ...ratios);
}

function expectInvariants(result, workload, ratio) {
  const { summary, sites, flows, operations, config } = result;
  for (const row of [summary, ...sites]) {
    expect(row.access_bytes + row.unserved_bytes).toBe(row.watched_bytes);
    expect(row.refused_requests + row.abandoned_requests).toBeLessThanOrEqual(row.underflows);
    expect(row.harmed_requests).toBeGreaterThanOrEqual(Math.max(row.underflows, row.failed_requests));
    expect(row.harmed_requests).toBeLessThanOrEqual(row.requests);
    expect(row.stall_seconds).toBeLessThanOrEqual(config.patienceSeconds * row.underflows + 1e-6);
    for (const column of ['ram_hits', 'hit_bytes', 'access_bytes', 'unserved_bytes', 'served_ratio'])
      expect(row[column] ?? 0, column).toBeGreaterThanOrEqual(0);
  }
  const moved = sum(flows, (flow) => flow.bytes * flow.destination.split(',').length);
  expect(summary.tmt_bytes + summary.placement_bytes + summary.upstream_fill_bytes).toBe(moved);
  expect(peakBooking(result.bookings, config.topology)).toBeLessThanOrEqual(ratio + 1e-9);

  // A server sends what goes to its homes and to other sites, and nothing else. Each read is rounded to a byte.
  const rounding = 5 * workload.requests.length;
  for (const { site, access_bytes: toHomes } of sites) {
    // A cache that copies a transfer in transit sends it on.
    const sendersOf = ({ kind, source, destination }) =>
      kind === 'transfer' ? [source, ...destination.split(',').slice(0, -1)] : [source];
    const toSites = sum(flows, (flow) => (sendersOf(flow).includes(site) ? flow.bytes : 0));
    const sent = sum(operations, (row) => (row.site === site && row.operation === 'send' ? row.bytes : 0));
    expect(Math.abs(sent - toHomes - toSites), `sent by ${site}`).toBeLessThan(rounding);
  }
  if (config.delivery !== 'unicast') return;
  const wanted = sum(workload.requests, ({ title, offset, duration }) => {
    const { size, bitrate } = workload.titles[title];
    return bitrate ? Math.max(0, Math.min(size - (offset * bitrate) / 8, (duration * bitrate) / 8)) : size;
  });
  expect(Math.abs(summary.watched_bytes - wanted)).toBeLessThan(rounding);
}

describe.each(Object.entries(ADMISSIONS))('with admission %s', (admission, ratio) => {
  describe.each(DELIVERIES)('and %s', (delivery) => {
    const offset = Object.keys(ADMISSIONS).indexOf(admission) + DELIVERIES.indexOf(delivery);
    it.each(oneIn(4, RAM_TIERS, offset))(
      'the invariants hold for "%s" over each SSD tier, with and without failures',
      (ram) => {
        const totals = { failed_requests: 0, refused_requests: 0, abandoned_requests: 0 };
        const check = (seed) => {
          const random = randomStream(seed, 'combination');
          const pick = (items) => items[Math.floor(random() * items.length)];
          for (const [ssd, fails] of SSD_TIERS.flatMap((tier) =>
            [false, true].map((fails) => [tier, fails]),
          )) {
            const each = pick([randomCase, roundCase])(pick([seed, seed + 1, seed + 2]), {
              days: 1,
              requestsPerDay: 150,
            });
            const fail = fails ? failuresOf(each, pick) : [];
            const options = { policy: ram + ssd, admission, delivery, fail, seed, patience: pick([30, 300]) };
            const result = audited(each.workload, each.topology, {
              ...options,
              ram: 40 * MB,
              recordFlows: true,
            });
            expectInvariants(result, each.workload, ratio);
            if (admission === 'reserve' && !fails) expect(result.summary.stall_seconds).toBe(0);
            for (const column in totals) totals[column] += result.summary[column];
          }
        };
        fc.assert(fc.property(seeds, check), { numRuns: Number(process.env.VODRING_TWIN_RUNS ?? 1) });
        expect(totals.failed_requests).toBeGreaterThan(0);
        expect(totals.refused_requests > 0).toBe(admission !== 'off');
        if (admission !== 'reserve') expect(totals.abandoned_requests).toBeGreaterThan(0);
      },
    );
  });
});
