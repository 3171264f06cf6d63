import { describe, expect, it } from 'vitest';
import { simulate } from '../../src/jobs/simulate.js';
import { listPolicies } from '../../src/policies/registry.js';
import { giveRates } from '../support/every-policy.js';
import { topologyOf } from '../support/random-workload.js';
import { flowsOf, objects, replay } from '../support/replay.js';
import { DAY, GB, HOUR, MB } from '../support/workload.js';
import { read } from '../trace/import/logs.js';

describe('the ring example', () => {
  // vso - v1 - v2 - v3 - v4 - vso
  const workload = {
    titles: { a: { size: GB, bitrate: 8e6 } },
    requests: ['v2', 'v3', 'v2'].map((site, hour) => ({ at: hour * HOUR, title: 'a', site })),
  };
  const busyLinks = ({ links }) =>
    links.filter(({ bytes }) => bytes > 0).map((row) => `${row.source}>${row.destination} ${row.bytes}`);

  it('fetches the second copy from the neighbour', () => {
    const result = replay(workload, { topology: 'warren' });
    expect(result.summary).toMatchObject({
      hits: 1,
      tmt_bytes: 2 * GB,
      tlt_bytes: 3 * GB,
      blt_bytes: GB,
      mlt_bytes: 0,
      slb_bytes: GB,
      written_bytes: 2 * GB,
    });
    expect(busyLinks(result).sort()).toEqual([`v1>v2 ${GB}`, `v2>v3 ${GB}`, `vso>v1 ${GB}`]);
    expect(result.peerTraffic).toHaveLength(2);
    expect(result.peerTraffic).toContainEqual(
      expect.objectContaining({ source: 'v2', destination: 'v3', bytes: GB }),
    );
  });

  it('crosses one more link with source=origin', () => {
    const result = replay(workload, { topology: 'warren', policy: 'lru:source=origin' });
    expect(result.summary).toMatchObject({
      tmt_bytes: 2 * GB,
      tlt_bytes: 4 * GB,
      blt_bytes: GB,
      mlt_bytes: 0,
    });
  });
});

describe('100 s of a 14.4 Mbps title over 7.2 Mbps', () => {
  const workload = {
    titles: { a: { size: GB, bitrate: 14.4e6 } },
    requests: [{ at: 0, title: 'a', duration: 100 }],
  };

  it.each([
    ['none', 180 * MB],
    ['lru', GB],
  ])('is one underflow of 100 s under %s', (policy, bytes) => {
    const { summary } = replay(workload, { policy, link: '7.2Mbps' });
    expect(summary).toMatchObject({ underflows: 1, watched_bytes: 180 * MB, tmt_bytes: bytes });
    expect(summary.stall_seconds).toBeCloseTo(100, 6);
  });

  it('is no underflow with a buffer of exactly 100 s', () => {
    const { summary } = replay(workload, { policy: 'none', link: '7.2Mbps', buffer: 100 });
    expect(summary).toMatchObject({ underflows: 0, stall_seconds: 0 });
  });
});

describe('inputs that broke other simulators', () => {
  it('counts bytes beyond 32 bits', () => {
    const { summary } = replay(objects('aba', { a: 3 * GB, b: 3 * GB }), { cache: '4GB' });
    expect(summary).toMatchObject({ hits: 0, tmt_bytes: 9 * GB, tlt_bytes: 9 * GB, evictions: 2 });
  });

  const bounded = listPolicies().filter(({ holdsLibrary }) => !holdsLibrary);
  it.each(bounded.map(({ name }) => name))('%s serves what cannot fit', (policy) => {
    giveRates();
    const { summary } = replay(objects('ab', { a: 10, b: 10 * MB }), { policy, cache: 9 });
    expect(summary).toMatchObject({ written_bytes: 0, failed_requests: 0, tmt_bytes: 10 * MB + 10 });
  });

  it('keeps the first size of a title', async () => {
    const { trace } = await read('time,id,size\n0,a,356\n1,a,35\n');
    expect(simulate(trace, { policy: 'none', topology: 'single' }).summary.tmt_bytes).toBe(2 * 356);
  });

  it('makes one transfer for two requests a second apart', () => {
    const result = replay(objects('aa', { a: GB }), { link: '100Mbps' });
    expect(result.summary).toMatchObject({ hits: 1, delayed_hits: 1, tmt_bytes: GB });
    expect(flowsOf(result)).toMatchObject([{ kind: 'transfer', start: 0, finish: 80 }]);
  });

  it('moves five one-minute chunks for five minutes of a long title', () => {
    const workload = {
      titles: { a: { size: 6000 * MB, bitrate: 8e6 } },
      requests: [{ at: 0, title: 'a', duration: 300 }],
    };
    const result = replay(workload, { policy: 'lru:chunk=60s' });
    expect(flowsOf(result)).toMatchObject(
      [0, 1, 2, 3, 4].map((chunk) => ({ chunk, start: 60 * chunk, bytes: 60 * MB })),
    );
    expect(result.summary).toMatchObject({ requests: 1, reads: 5, tmt_bytes: 300 * MB });
  });

  const names = listPolicies().map(({ name }) => name);
  it.each(names)('%s gives no rows for the empty years after a stray request', (policy) => {
    giveRates();
    const requests = [0, 20 * 365 * DAY, 20 * 365 * DAY + 1].map((at) => ({ at, title: 'a' }));
    const result = replay({ titles: { a: { size: MB } }, requests }, { policy, warmup: 0, link: '1Gbps' });
    expect(result.summary.requests).toBe(3);
    // A policy that places titles may send this one on day 1, when it has a forecast.
    const placedOn = result.daily
      .filter((row) => row.day === 1 && row.placement_bytes > 0)
      .map(({ day }) => day);
    const days = [0, ...placedOn, 20 * 365];
    expect(result.daily.map(({ day }) => day)).toEqual(days);
    expect(result.siteDaily.length).toBeLessThanOrEqual(2 * days.length);
    expect(result.linkDaily.length).toBeLessThanOrEqual(2 * days.length);
    expect(result.linkMinutes.minute.length).toBeLessThanOrEqual(2);
  });

  it('treats two parallel 1 Gbps edges as one link of 2 Gbps', () => {
    const edge = [0, 1, 1e9];
    const result = replay(objects('a', { a: GB }), { topology: topologyOf([{}], [edge, edge]) });
    expect(flowsOf(result)).toMatchObject([{ finish: 4 }]);
  });
});
