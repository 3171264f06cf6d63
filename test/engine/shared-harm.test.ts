// Harm to a feed or a multicast stream, and to a site, reaches every stage. A title is 1,000 MB that play for 1,000 s.
import { describe, expect, it } from 'vitest';
import { flowsOf, replay } from '../support/replay.js';
import { GB, MB, sum } from '../support/workload.js';

const video = { size: 1000 * MB, bitrate: 8e6 };
const titles = { a: video, b: video };
const view = (at, more = {}) => ({ title: 'a', at, ...more });
const run = (requests, options) => replay({ titles, requests }, { link: '1Gbps', ram: 2 * GB, ...options });
const sentBy = ({ operations }, isSite) =>
  sum(operations, ({ site, operation, bytes }) => (isSite(site) && operation === 'send' ? bytes : 0));

const SHARING = [
  ['a RAM tier', { policy: 'interval' }],
  ['patching', { policy: 'none', delivery: 'patching' }],
  ['ermt and a RAM tier', { policy: 'interval', delivery: 'ermt' }],
];

describe.each(SHARING)('with %s', (_, sharing) => {
  it('a late stream stalls those who share it', () => {
    // At 0.8 of its bitrate the one stream ends 250 s late.
    const { summary } = run([view(0), view(0), view(0)], { ...sharing, link: '6.4Mbps' });
    expect(summary).toMatchObject({
      underflows: 3,
      tmt_bytes: 1000 * MB,
      unserved_bytes: 0,
      served_ratio: 0,
    });
    expect(summary.stall_seconds).toBeCloseTo(750, 5);
  });

  it('a refused stream refuses those who share it', () => {
    const requests = [view(0, { title: 'b' }), view(1), view(1)];
    const { summary } = run(requests, { ...sharing, link: '8Mbps', admission: 'reserve' });
    expect(summary).toMatchObject({ refused_requests: 2, underflows: 2, access_bytes: 1000 * MB, hits: 0 });
  });

  it('a lost stream fails those who share the lost part, and nobody who has left by then', () => {
    const requests = [view(0), view(10), view(20, { duration: 100 })];
    const { summary } = run(requests, { ...sharing, fail: ['vso-v1:at=500s'] });
    expect(summary).toMatchObject({ failed_requests: 2, harmed_requests: 2, underflows: 0 });
  });

  it('an abandoned stream takes those who share it along', () => {
    const { summary } = run([view(0), view(0)], { ...sharing, link: '4Mbps' });
    expect(summary).toMatchObject({ abandoned_requests: 2, stall_seconds: 600 });
  });
});

describe('a follower in RAM', () => {
  it('is late only by what their distance does not absorb', () => {
    const { summary } = run([view(0), view(100), view(400)], { policy: 'interval', link: '6.4Mbps' });
    expect(summary.underflows).toBe(2);
    expect(summary.stall_seconds).toBeCloseTo(250 + 150, 5);
  });

  it('has no hit on blocks that never came, and the hardware does not send them', () => {
    const result = run([view(0), view(10), view(20)], { policy: 'interval', fail: ['vso-v1:at=400s'] });
    expect(result.summary).toMatchObject({ ram_hits: 800, unserved_bytes: 1800 * MB, served_ratio: 0.4 });
    expect(sentBy(result, (site) => site === 'v1') / MB).toBeCloseTo(1200, 5);
  });

  it('depends on the latest feed only', () => {
    // Memory is too small to chain the second viewer to the first, whose feed is lost. The third follows the second.
    const requests = [view(0), view(600), view(605)];
    const { summary } = run(requests, { policy: 'interval', ram: 20 * MB, fail: ['vso-v1:at=500s,for=10s'] });
    expect(summary).toMatchObject({ failed_requests: 1, ram_hits: 1000 });
  });
});

it('a multicast stream that memory starves fails all its viewers', () => {
  const requests = [view(0, { title: 'b' }), view(1), view(1)];
  expect(run(requests, { policy: 'interval:feeds=1', delivery: 'ermt' }).summary.failed_requests).toBe(2);
});

it('counts a viewer who gives up waiting for a channel as harmed', () => {
  const { summary } = run([view(0, { title: 'b' }), view(1)], { delivery: 'ermt:channels=1,patience=1s' });
  expect(summary).toMatchObject({ harmed_requests: 1, underflows: 0, failed_requests: 0 });
});

describe.each([
  { policy: 'lru' },
  { policy: 'lru:chunk=60s' },
  { policy: 'carte+lru' },
  { policy: 'cdc' },
  { policy: 'lru', delivery: 'ermt' },
  { policy: 'interval+lru', delivery: 'patching' },
])('given %o, a site', (stages) => {
  const requests = [view(0), view(2000), view(2010)];

  it('that is down throughout serves nobody, and does no sending', () => {
    const result = run(requests, { ...stages, fail: ['v1'] });
    expect(result.summary).toMatchObject({
      failed_requests: 3,
      served_ratio: 0,
      hits: 0,
      access_bytes: 0,
      unserved_bytes: 3000 * MB,
    });
    expect(sentBy(result, () => true)).toBeCloseTo(0, 3);
    expect(result.delivery[0]?.peak_channels ?? 0).toBe(0);
  });

  it('that goes down fails everyone watching there', () => {
    const result = run(requests, { ...stages, fail: ['v1:at=2100s,for=1s'] });
    expect(result.summary).toMatchObject({ failed_requests: 2, underflows: 0 });
    // They have played 100 s and 90 s, or a little less where the start is held back.
    expect(Math.abs(result.summary.unserved_bytes / MB - 1810)).toBeLessThanOrEqual(
      stages.policy === 'cdc' ? 20 : 0,
    );
    expect(sentBy(result, (site) => site === 'v1') / MB).toBeCloseTo(result.summary.access_bytes / MB, 5);
  });
});

describe('a site that comes back', () => {
  it('has lost its RAM', () => {
    const requests = [view(0, { duration: 100 }), view(200, { duration: 100 })];
    const hitsGiven = (fail) => run(requests, { policy: 'interval', fail }).summary.ram_hits;
    expect([hitsGiven([]), hitsGiven(['v1:at=150s,for=1s'])]).toEqual([100, 0]);
  });

  it('no longer pins what its viewers were watching', () => {
    const requests = [view(0), view(200, { title: 'b' })];
    const { summary } = run(requests, { cache: 1000 * MB, fail: ['v1:at=100s,for=1s'] });
    expect(summary.evictions).toBe(1);
  });

  it('serves a multicast viewer who resumes after the repair', () => {
    const requests = [view(0, { duration: 100, stream: 's' }), view(300, { offset: 100, stream: 's' })];
    const result = run(requests, { policy: 'none', delivery: 'ermt', fail: ['v1:at=50s,for=60s'] });
    expect(flowsOf(result).map(({ start, bytes }) => `${start}+${bytes / MB}`)).toEqual(['0+50', '300+900']);
    expect(result.summary).toMatchObject({ failed_requests: 1, unserved_bytes: 50 * MB });
  });
});

describe('after a cut, a route without room', () => {
  // The stream to v4 has booked the only other way out of the VSO until 100 s.
  const requests = [view(0), view(0, { title: 'b', site: 'v4', duration: 100, offset: 900 })];
  const options = { topology: 'warren', link: '8Mbps', admission: 'reserve', fail: ['vso-v1:at=30s'] };

  it('refuses a stream', () => {
    const { summary } = run(requests, { ...options, policy: 'none' });
    expect(summary).toMatchObject({ refused_requests: 1, failed_requests: 0, unserved_bytes: 970 * MB });
  });

  it('keeps a transfer waiting, which asks again each minute', () => {
    const result = run([...requests, view(5000)], { ...options, policy: 'lru:chunk=900s' });
    const legs = flowsOf(result).filter(({ title, chunk }) => title === 'a' && chunk === 0);
    expect(legs.map(({ start, finish }) => [start, finish])).toEqual([
      [0, 30],
      [150, 1020],
    ]);
    expect(result.summary).toMatchObject({ refused_requests: 1, hits: 1 });
  });
});
