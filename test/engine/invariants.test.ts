import assert from 'node:assert/strict';
import { describe, expect } from 'vitest';
import { resolveRun } from '../../src/engine/resolve.js';
import { runSimulation } from '../../src/engine/run.js';
import { Routes } from '../../src/topology/routes.js';
import { cacheAudit } from '../support/cache-audit.js';
import { forEveryPolicy } from '../support/every-policy.js';
import { replay } from '../support/replay.js';
import { DAY, MINUTE, sum, traceOf } from '../support/workload.js';

const bytesOf = (rows) => sum(rows, ({ bytes }) => bytes);
const receiversOf = (flow) => flow.destination.split(',');

describe('bytes are conserved', () => {
  forEveryPolicy((workload, options) => {
    const { summary, flows, links, peerTraffic } = replay(workload, options);
    const ofKind = (kind) => flows.filter((flow) => flow.kind === kind);
    const placed = sum(ofKind('multicast'), (flow) => flow.bytes * receiversOf(flow).length);
    const inTransit = sum(ofKind('transfer'), (flow) => flow.bytes * (receiversOf(flow).length - 1));
    expect(summary).toMatchObject({
      requests: workload.requests.length,
      tmt_bytes: bytesOf(ofKind('transfer')) + bytesOf(ofKind('stream')),
      placement_bytes: placed,
      upstream_fill_bytes: inTransit,
      written_bytes: bytesOf(ofKind('transfer')) + placed + inTransit,
      tlt_bytes: bytesOf(links),
    });
    expect(bytesOf(peerTraffic)).toBe(summary.tmt_bytes + placed + inTransit);
    expect(summary.tlt_bytes).toBeGreaterThanOrEqual(Math.max(1, summary.tmt_bytes));

    const routes = new Routes(options.topology);
    const indexOf = (id) => options.topology.sites.findIndex((site) => site.id === id);
    const carried = links.map(() => 0);
    for (const flow of flows) {
      const route = routes.tree(indexOf(flow.source), receiversOf(flow).map(indexOf));
      for (const direction of route.links) carried[direction] += flow.bytes;
    }
    expect(links.map(({ bytes }) => bytes)).toEqual(carried);

    const bothWays = options.topology.links.map((_, link) => carried[2 * link] + carried[2 * link + 1]);
    const [most, least] = [Math.max(...bothWays), Math.min(...bothWays)];
    expect(summary).toMatchObject({ blt_bytes: most, mlt_bytes: least, slb_bytes: most - least });
  });
});

describe('rows add up to the summary', () => {
  const columns =
    `requests reads hits ram_hits ssd_hits delayed_hits first_time_misses watched_bytes hit_bytes
    tmt_bytes placement_bytes written_bytes evictions underflows stall_seconds failed_requests access_bytes
    refused_requests abandoned_requests harmed_requests unserved_bytes
    directory_lookups directory_updates directory_hops directory_messages`.split(/\s+/);

  forEveryPolicy((workload, options) => {
    const result = replay(workload, { ...options, warmup: DAY + 20 * MINUTE });
    const { summary } = result;
    for (const table of ['daily', 'sites', 'siteDaily']) {
      for (const column of columns) {
        const total = sum(result[table], (row) => row[column]);
        expect(total, `${table}.${column}`).toBeCloseTo(summary[column], 5);
      }
    }
    expect(sum(result.daily, (row) => row.tlt_bytes)).toBe(summary.tlt_bytes);
    expect(bytesOf(result.linkDaily)).toBe(summary.tlt_bytes);
    expect(sum(result.linkMinutes.bytes)).toBe(summary.tlt_bytes);
    expect(summary.hit_ratio).toBe(summary.hits / summary.reads);
    expect(summary.byte_hit_ratio).toBe(summary.hit_bytes / summary.watched_bytes);
  });
});

describe('no link carries more than its capacity in any minute', () => {
  /** Each route's progress is rounded to whole bytes. */
  const ROUNDING = 20;

  forEveryPolicy((workload, options) => {
    const { links, linkMinutes } = replay(workload, options);
    const excess = Array.from(linkMinutes.bytes, (bytes, row) => {
      const { capacity_bps } = links[linkMinutes.direction[row]];
      return bytes - ((capacity_bps ?? Infinity) / 8) * MINUTE;
    });
    expect(excess.length).toBeGreaterThan(0);
    expect(Math.max(...excess)).toBeLessThanOrEqual(ROUNDING);
  });
});

describe('caches keep to their capacity and their pins, and the directory equals them', () => {
  forEveryPolicy((workload, { topology, ...options }) => {
    const trace = traceOf(workload);
    const config = resolveRun(trace, topology, options);
    let audit;
    runSimulation(trace, config, undefined, {
      observe: (clock, units) => (audit = cacheAudit(clock, units, config)),
    });
    audit.checkDirectory();
  });
});

describe('equal seeds give equal rows', () => {
  forEveryPolicy((workload, options) => {
    // Node compares typed arrays much faster than expect() does.
    assert.deepEqual(replay(workload, options), replay(workload, options));
  });
});

describe('recording flows changes nothing else', () => {
  forEveryPolicy((workload, options) => {
    const { config, flows, ...rows } = replay(workload, { ...options, recordFlows: false });
    expect([config.recordFlows, flows]).toEqual([false, []]);
    expect(replay(workload, options)).toMatchObject(rows);
  });
});
