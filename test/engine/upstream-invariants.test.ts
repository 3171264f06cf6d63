// Seeded, congested runs with parents, paths and hashing, under each admission rule and with failures.
import assert from 'node:assert/strict';
import { expect, it } from 'vitest';
import { randomStream } from '../../src/base/random.js';
import { resolveRun } from '../../src/engine/resolve.js';
import { runSimulation } from '../../src/engine/run.js';
import { listPolicies } from '../../src/policies/registry.js';
import { linkName } from '../../src/topology/topology.js';
import { giveRates } from '../support/every-policy.js';
import { caseCount } from '../support/full-run.js';
import { randomCase } from '../support/random-workload.js';
import { networkOf } from '../support/upstream.js';
import { MB, MINUTE, sum, traceOf } from '../support/workload.js';

const SHAPES = {
  tree: 'vso-p1 p1-p2 p1-v1 p2-v2 p2-r1 r1-v3 v3-v4 v4-v5',
  ring: 'vso-p1 p1-v1 v1-v2 v2-v3 v3-v4 v4-v5 v5-vso',
};

function caseOf(seed, name, needsOwnViewers) {
  const random = randomStream(seed, `upstream ${name}`);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const shape = pick(['tree', 'ring']);
  const links = SHAPES[shape].split(' ').map((link) => [link, pick([3, 3, 7, 20, Infinity])]);
  const own = needsOwnViewers ? 'lru' : pick([undefined, 'lru', 'second-hit', 'spa']);
  const parent = { cacheBytes: 400 * MB, policy: own, egressBps: pick([Infinity, Infinity, 9e6]) };
  const topology = networkOf(Object.fromEntries(links), { p1: parent, p2: parent });
  const direct = ['origin', 'nearest', 'least-loaded'];
  const source = pick(
    needsOwnViewers || name === 'replicate' ? direct : [...direct, 'path', 'path,copy=down', 'hash', 'hash'],
  );
  const parts = [
    ...topology.sites.map(({ id }) => id),
    ...topology.links.map((_, link) => linkName(topology, link)),
  ];
  const fail = Array.from(
    { length: pick([0, 6]) },
    () => `${pick(parts)}:at=${Math.floor(random() * 3000)}s,for=${1 + Math.floor(random() * 400)}s`,
  );
  const options = {
    policy: `${name}:source=${source}${pick(['', ',chunk=45s'])}`,
    admission: pick(['overbook', 'reserve', 'off']),
    patience: pick(['1min', 'unlimited']),
    cache: 200 * MB,
    recordFlows: true,
    fail,
    seed,
  };
  return { shape, topology, options, workload: randomCase(seed, { ownBitrates: random() < 0.5 }).workload };
}

/** Rebuilds each copy from the flows that fill it, and checks every flow that leaves a cache against it. */
function copyAudit(clock, units) {
  const copies = new Map();
  const copyAt = (site, unit) => copies.get(`${site} ${unit}`);
  const awaitingFeeds = [];
  function ended({ kind, unit, source, destinations, startedAt }, bytes, isWhole) {
    const sender = copyAt(source, unit);
    if (source !== 0) assert(sender?.since <= startedAt, 'a copy was absent or evicted while it was sent');
    if (source !== 0 && kind === 'transfer' && isWhole) awaitingFeeds.push({ sender, unit, at: clock.now });
    if (kind === 'stream') return;
    for (const copy of destinations.map((site) => copyAt(site, unit))) {
      copy.bytes += bytes;
      assert(copy.bytes <= units.sizeBytes[unit], 'a byte was fetched twice');
      if (isWhole) copy.completeAt ??= clock.now;
    }
  }
  return {
    admitted: (site, unit) => copies.set(`${site} ${unit}`, { since: clock.now, bytes: 0 }),
    evicted(site, unit) {
      assert.equal(copyAt(site, unit).bytes, units.sizeBytes[unit], 'an incomplete copy was evicted');
      copies.delete(`${site} ${unit}`);
    },
    flowFinished: (flow) => ended(flow, flow.bytes, true),
    flowCut: (flow, owedBytes) => ended(flow, flow.bytes - owedBytes, false),
    checkOrder() {
      for (const { sender, at } of awaitingFeeds)
        assert(sender.completeAt <= at + 0.01, 'a whole unit was sent on before it had arrived');
    },
  };
}

function check(seed, { name, needsOwnViewers }) {
  const { shape, topology, options, workload } = caseOf(seed, name, needsOwnViewers);
  const trace = traceOf(workload);
  let audit;
  const { summary, sites, links, linkMinutes, flows, peerTraffic } = runSimulation(
    trace,
    resolveRun(trace, topology, options),
    undefined,
    { observe: (clock, units) => (audit = copyAudit(clock, units)) },
  );
  // A preloaded copy serves before its multicast ends, and a rerouted transfer needs only the rest of its unit.
  if (name !== 'replicate' && options.fail.length === 0) audit.checkOrder();

  const bytesOf = (rows) => sum(rows, ({ bytes }) => bytes);
  const received = (rows) => sum(rows, (flow) => flow.bytes * flow.destination.split(',').length);
  expect(summary.requests).toBe(workload.requests.length);
  expect(summary.origin_bytes).toBe(bytesOf(flows.filter(({ source }) => source === 'vso')));
  expect(summary.tmt_bytes + summary.upstream_fill_bytes + summary.placement_bytes).toBe(received(flows));
  expect(bytesOf(peerTraffic)).toBe(received(flows));
  expect(summary.written_bytes).toBe(received(flows.filter(({ kind }) => kind !== 'stream')));
  expect(summary.access_bytes + summary.unserved_bytes).toBe(summary.watched_bytes);
  for (const row of sites.filter(({ role }) => role !== 'vho'))
    expect([row.requests, row.reads, row.tmt_bytes, row.harmed_requests]).toEqual([0, 0, 0, 0]);
  if (options.admission === 'reserve' && options.fail.length === 0) expect(summary.stall_seconds).toBe(0);

  linkMinutes.bytes.forEach((bytes, row) => {
    const limit = ((links[linkMinutes.direction[row]].capacity_bps ?? Infinity) / 8) * MINUTE;
    assert(bytes <= limit + 1000, 'a link carried more than its capacity');
  });
  if (shape !== 'tree') return;
  const into = (site) => bytesOf(links.filter((row) => row.destination === site));
  const outOf = (site) => bytesOf(links.filter((row) => row.source === site));
  expect([outOf('vso'), into('vso'), into('r1')]).toEqual([summary.origin_bytes, 0, outOf('r1')]);
}

it.each(listPolicies().map((policy) => [policy.name, policy]))(
  'bytes and copies add up under %s',
  (_, policy) => {
    giveRates();
    for (let seed = 0; seed < caseCount(8); seed++) {
      try {
        check(seed, policy);
      } catch (error) {
        throw new Error(`With seed ${seed}`, { cause: error });
      }
    }
  },
);
