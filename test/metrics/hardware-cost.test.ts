import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../store/fixtures.js';
import { randomCase } from '../support/random-workload.js';
import { objects, replay } from '../support/replay.js';
import { DAY, MB, MINUTE, sum } from '../support/workload.js';

// Two cores of 0.5 GHz run 1,000,000 cycles a millisecond, and hide half of the 1 ms of an access. For a block of 1 MB:
//
//   ms        CPU          memory
//   send      1 + 2 = 3    2 MB / 2 GB/s = 1
//   receive   1 + 4 = 5    1
//   lookup    1            0.5
//   update    2            1
//   eviction  7            0
const PROFILE = `
clock_ghz: 0.5
cores: 2
memory_gb_per_second: 2
memory_latency_ns: 1e6
ssd_program_erase_cycles: 730.5
ssd_write_amplification: 2
operations:
  send: { cycles: 1e6, memory_accesses: 0, cycles_per_byte: 2 }
  receive: { cycles: 1e6, memory_accesses: 0, cycles_per_byte: 4 }
  lookup: { cycles: 1e6, memory_accesses: 1 }
  update: { cycles: 2e6, memory_accesses: 2 }
  eviction: { cycles: 7e6, memory_accesses: 0 }
`;

function run(workload, options = {}, more = '') {
  const hardware = join(scratchFolder(), 'slow.yaml');
  writeFileSync(hardware, PROFILE + more);
  return replay(workload, { hardware, ...options });
}

const near = (figures) =>
  Object.fromEntries(Object.entries(figures).map(([name, value]) => [name, expect.closeTo(value, 8)]));
const countsAt = (rows, site) =>
  Object.fromEntries(rows.filter((row) => row.site === site).map((row) => [row.operation, row.operations]));
const film = (seconds) => ({ size: seconds * MB, bitrate: 8e6 });
const viewings = (seconds, ...times) => ({
  titles: { a: film(seconds) },
  requests: times.map((at) => ({ at, title: 'a' })),
});

describe('by hand', () => {
  it('prices a miss and a hit', () => {
    // The title of 10 blocks arrives in rounds 0 and 1. The viewers play in rounds 0 to 9 and 4 to 13.
    const { hardware, operations, summary } = run(viewings(10, 0, 4), { link: '40Mbps', cache: '10MB' });
    expect(countsAt(operations, 'v1')).toEqual(
      near({ send: 20, receive: 10, lookup: 2, update: 2, eviction: 0, message: 0 }),
    );
    expect(hardware[0]).toMatchObject(
      near({ cpu_seconds: 0.03, memory_seconds: 0.01, peak_service_seconds: 0.02 }),
    );
    expect(hardware[1]).toMatchObject({
      ...near({
        rounds: 14,
        cpu_seconds: (20 * 3 + 10 * 5 + 2 * 1 + 2 * 2) / 1000,
        memory_seconds: (20 + 10 + 2 * 0.5 + 2 * 1) / 1000,
        mean_service_seconds: 0.149 / 14,
        peak_service_seconds: (4 + 5 * 6 + 1.5 + 3) / 1000,
        mean_viewers: 20 / 14,
        max_viewers: 20 / 0.149,
      }),
      bottleneck: 'cpu',
    });
    expect(operations.find((row) => row.site === 'v1').time_ratio).toBeCloseTo(80 / 149, 8);
    expect(summary).toMatchObject(near({ cpu_seconds: 0.146, memory_seconds: 0.043, ssd_life_years: 1 }));
  });

  it('prices a RAM tier', () => {
    // The first viewer is fed 10 blocks. The second finds them all in memory, and has a sequence for 10 rounds.
    const { hardware, operations } = run(viewings(10, 0, 4), { policy: 'interval' });
    expect(countsAt(operations, 'v1')).toMatchObject(near({ send: 20, receive: 10, lookup: 21, update: 10 }));
    expect(hardware[1]).toMatchObject(
      near({
        cpu_seconds: (20 * 3 + 10 * 5 + 21 * 1 + 10 * 2) / 1000,
        memory_seconds: (20 + 10 + 21 * 0.5 + 10 * 1) / 1000,
        peak_service_seconds: (2 * 4 + 6 + 2 * 1.5 + 3) / 1000,
      }),
    );
  });

  it('counts the rounds that take more than a second', () => {
    // A streamed viewer takes 10 ms a round, and 1.5 ms at first. 100 just fit; one more plays in rounds 3 to 12.
    const { hardware, summary, notes } = run(viewings(10, ...Array(100).fill(0), 3), { policy: 'none' });
    expect(hardware.map((row) => row.missed_deadlines)).toEqual([0, 1 + 7]);
    expect(summary.missed_deadlines).toBe(8);
    expect(notes.join()).toContain('v1 would miss the 1 s deadline in 8 rounds');
  });

  it('sends nothing for a read that fails', () => {
    // One feed: the second viewer's first two chunks find it taken, and the other three are streamed.
    const { operations } = run(viewings(10, 0, 6), { policy: 'none:chunk=2s,feeds=1' });
    expect(countsAt(operations, 'v1')).toMatchObject(near({ send: 10 + 6, receive: 10 + 6, lookup: 10 }));
  });

  it('spreads an instant transfer over the length of the video', () => {
    expect(run(viewings(10, 0)).hardware[0]).toMatchObject(near({ rounds: 10, peak_service_seconds: 0.004 }));
  });

  it('moves an object as one block at the speed of the port, which can be the bottleneck', () => {
    const { hardware } = run(objects('a', { a: 4 * MB }), {}, 'port_gbps: 0.008');
    expect(hardware[0]).toMatchObject({
      ...near({ rounds: 4, cpu_seconds: 0.009, port_utilisation: 1 }),
      bottleneck: 'port',
      max_viewers: null,
    });
  });

  it('splits work at midnight, and leaves the warm-up out', () => {
    const { operationDaily, hardwareDaily } = run(viewings(100, 0, DAY - 30, DAY + 500), { warmup: 60 });
    const sends = operationDaily.filter((row) => row.site === 'v1' && row.operation === 'send');
    expect(sends).toMatchObject([near({ operations: 40 + 30 }), near({ operations: 70 + 100 })]);
    expect(hardwareDaily.map((row) => row.rounds)).toEqual([DAY - 60, DAY - 60, 600, 600]);
  });

  it('has no rounds in empty years', () => {
    const { hardware, daily } = run(viewings(100, DAY - 30, 9000 * DAY), { warmup: 0 });
    expect(daily).toHaveLength(2);
    expect(hardware[1]).toMatchObject(near({ rounds: 200, mean_viewers: 1 }));
  });
});

describe('priority updates are those that the policy declares', () => {
  // Three titles of 4 chunks through a cache of two: the third miss needs room, and the last request is a hit.
  const workload = {
    titles: { a: film(4), b: film(4), c: film(4) },
    requests: [...'abcb'].map((title, index) => ({ at: 40 * index, title })),
  };
  const plugins = [{ name: 'mine', create: () => ({ makeRoom() {} }) }];
  it.each([
    ['none', 0],
    ['lru', 4],
    ['mine', 4],
    ['fifo', 3],
    ['pbc', 4 + 2],
    ['nac', 4 + 2],
    ['cc:chunk=1s', 16 + 4 * 4],
    ['spa:epoch=1min', 4 + 3 * 3],
  ])('%s makes %i', (policy, updates) => {
    const { operations } = replay(workload, { policy, plugins, cache: '8MB' });
    expect(countsAt(operations, 'v1').update).toBe(updates);
  });
});

describe('operations agree with the other metrics, and rows add up', () => {
  const policies = ['lru', 'none', 'replicate', 'spa', 'nac:chunk=16MB', 'cc:chunk=45s', 'carte+lru', 'cdc'];
  it.each(policies.map((policy, seed) => [policy, seed]))('under %s', (policy, seed) => {
    const { topology, workload } = randomCase(seed, { days: 3 });
    const options = { policy, topology };
    const { operations, summary } = replay(workload, { ...options, warmup: 0 });
    const total = (name, field) => sum(operations, (row) => (row.operation === name ? row[field] : 0));
    expect(total('receive', 'bytes') / (summary.tmt_bytes + summary.placement_bytes)).toBeCloseTo(1, 6);
    expect(total('message', 'operations')).toBe(summary.directory_messages);

    const result = replay(workload, { ...options, warmup: DAY + 20 * MINUTE });
    for (const table of ['daily', 'siteDaily', 'hardware', 'hardwareDaily', 'operations', 'operationDaily']) {
      for (const column of ['cpu_seconds', 'memory_seconds'])
        expect(sum(result[table], (row) => row[column]) / result.summary[column]).toBeCloseTo(1, 9);
    }
    for (const row of [...result.hardware, ...result.hardwareDaily])
      expect(row.peak_service_seconds + 1e-12).toBeGreaterThanOrEqual(row.mean_service_seconds);
  });
});
