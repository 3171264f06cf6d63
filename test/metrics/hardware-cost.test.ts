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
    const { hardware, operations, summary } = replay(workload, { ...options, warmup: 0 });
    const total = (name, field) => sum(operations, (row) => (row.operation === name ? row[field] : 0));
    expect(total('receive', 'bytes') / (summary.tmt_bytes + summary.placement_bytes)).toBeCloseTo(1, 6);
    const written = sum(hardware, (row) => row.ssd_written_bytes);
    expect((written + 1) / (summary.written_bytes + 1)).toBeCloseTo(1, 6);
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

describe('the SSD, by hand', () => {
  // Reading 1 MB takes 100 ms, and writing it takes 250 ms.
  const DRIVE = 'ssd_read_gb_per_second: 0.01\nssd_write_gb_per_second: 0.004\n';
  const megabytes = ({ hardware }) =>
    hardware.map((row) => [row.ssd_read_bytes / MB, row.ssd_written_bytes / MB]);

  it('is a bottleneck in columns of its own', () => {
    // The run of "prices a miss and a hit". 20 MB read and 10 MB written take 2 + 2.5 s.
    const { hardware } = run(viewings(10, 0, 4), { link: '40Mbps', cache: '10MB' }, DRIVE);
    expect(hardware[1]).toMatchObject({
      ...near({ ssd_utilisation: 4.5 / 14, overall_max_viewers: 20 / 4.5, max_viewers: 20 / 0.149 }),
      bottleneck: 'cpu',
      overall_bottleneck: 'ssd',
    });
  });

  it('has the default speeds if the profile gives none, and is then not the bottleneck', () => {
    expect(run(viewings(10, 0, 4), { link: '40Mbps', cache: '10MB' }).hardware[1]).toMatchObject({
      ...near({ ssd_utilisation: (20 / 6500 + 10 / 3500) / 14, overall_max_viewers: 20 / 0.149 }),
      overall_bottleneck: 'cpu',
    });
  });

  // prettier-ignore
  it.each([
    // policy        the VSO   the VHO
    ['lru',          [10, 0], [20, 10]],
    ['interval+lru', [10, 0], [10, 10]],
    ['none',         [20, 0], [0, 0]],
    ['second-hit',   [20, 0], [10, 10]],
  ])('reads and writes for two viewers under %s', (policy, ...expected) => {
    expect(megabytes(run(viewings(10, 0, 4), { policy }))).toEqual(expected);
  });

  it('reads an object that is stored, and not one that is streamed', () => {
    const workload = objects('aab', { a: 4 * MB, b: 9 * MB });
    expect(megabytes(run(workload, { cache: '5MB' }))).toEqual([
      [13, 0],
      [8, 4],
    ]);
  });

  it('charges only the bytes that were sent before a link failed', () => {
    // 4 of the 10 MB arrive at the bitrate, and are played as they come.
    const options = { link: '8Mbps', fail: ['vso-v1:at=4s'] };
    expect(megabytes(run(viewings(10, 0), options))).toEqual([
      [4, 0],
      [4, 4],
    ]);
    expect(megabytes(run(viewings(10, 0), { ...options, policy: 'none' }))).toEqual([
      [4, 0],
      [0, 0],
    ]);
  });

  it.each(['unlimited', '1Gbps'])('refunds a streamed read once when its site goes down, at %s', (link) => {
    // a is stored, and played whole. b is too large to store, and 4 s of it are played.
    const workload = {
      titles: { a: film(10), b: film(20) },
      requests: [
        { at: 0, title: 'a' },
        { at: 20, title: 'b' },
      ],
    };
    expect(megabytes(run(workload, { link, cache: '10MB', fail: ['v1:at=24s'] }))[1]).toEqual([10, 10]);
  });

  it('refunds a stored read that follows a streamed one when its site goes down', () => {
    // The second chunk is stored by the second viewer. The third streams the first chunk, and plays 2 s of the second.
    const requests = [0, 10]
      .map((at) => ({ at, title: 'a', offset: 5 }))
      .concat({ at: 20, title: 'a', offset: 0 });
    const options = { policy: 'second-hit:chunk=5s', fail: ['v1:at=27s'] };
    expect(megabytes(run({ titles: { a: film(10) }, requests }, options))[1]).toEqual([5 + 2, 5]);
  });
});

describe('under multicast, viewers are counted and not streams', () => {
  // Three viewers share a stream of 10 s, and a fourth, 4 s later, needs a patch of 4 s.
  const workload = viewings(10, 0, 0, 0, 4);
  const viewerSeconds = (row) => row.mean_viewers * row.rounds;

  it.each(['none', 'interval+lru'])('under %s', (policy) => {
    const { hardware, operations } = run(workload, { policy, delivery: 'ermt' });
    expect(countsAt(operations, 'v1').send).toBeCloseTo(14, 8);
    expect(hardware.map(viewerSeconds)).toEqual([expect.closeTo(40, 8), expect.closeTo(40, 8)]);
    expect(hardware[1].max_viewers).toBeCloseTo(
      40 / (hardware[1].cpu_seconds + hardware[1].memory_seconds),
      6,
    );
  });

  it.each(['none', 'interval+none'])('except for video that never arrives, under %s', (policy) => {
    // The link fails when the first three have played 9 s. The fourth has the patch, and seconds 4 to 9 recorded.
    const { hardware } = run(workload, { policy, delivery: 'ermt', link: '1Gbps', fail: ['vso-v1:at=9s'] });
    expect(viewerSeconds(hardware[1])).toBeCloseTo(4 * 9, 5);
  });
});
