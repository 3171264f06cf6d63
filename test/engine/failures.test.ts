// The ring is vso-v1-v2-v3-v4-vso with links of 8 Mbps, which is 1 MB a second.
import { describe, expect, it } from 'vitest';
import { randomStream } from '../../src/base/random.js';
import { simulate } from '../../src/jobs/simulate.js';
import { linkName } from '../../src/topology/topology.js';
import { generateTrace } from '../../src/trace/workloads/generate.js';
import { forEveryPolicy } from '../support/every-policy.js';
import { flowsOf, replay } from '../support/replay.js';
import { MB, sum } from '../support/workload.js';

/** 100 MB that play for 100 s, or for 200 s. */
const titles = { fast: { size: 100 * MB, bitrate: 8e6 }, slow: { size: 100 * MB, bitrate: 4e6 } };

function onRing(requests, fail, options = {}) {
  const result = replay({ titles, requests }, { topology: 'warren', link: '8Mbps', fail, ...options });
  const legs = flowsOf(result).map(
    (f) => `${f.source}>${f.destination} ${f.start}-${f.finish} ${f.bytes / MB}`,
  );
  const busy = result.links.filter(({ bytes }) => bytes > 0);
  const links = Object.fromEntries(busy.map((row) => [`${row.source}>${row.destination}`, row.bytes / MB]));
  return { ...result, legs, links };
}

describe('a cut link', () => {
  it.each(['lru', 'none'])('sends what is owed the other way round under %s', (policy) => {
    const { summary, legs, links } = onRing([{ at: 0, title: 'fast' }], ['v1-vso:at=30s'], { policy });
    expect(legs).toEqual(['vso>v1 0-30 30', 'vso>v1 30-100 70']);
    expect(links).toEqual({ 'vso>v1': 30, 'vso>v4': 70, 'v4>v3': 70, 'v3>v2': 70, 'v2>v1': 70 });
    expect(summary).toMatchObject({ tmt_bytes: 100 * MB, failed_requests: 0, underflows: 0 });
  });

  it.each(['lru', 'none'])('carries lag over to the new route under %s', (policy) => {
    // At half speed 15 s of lag build up before the cut, and 35 s after it.
    const { summary } = onRing([{ at: 0, title: 'fast', duration: 50 }], ['vso-v1:at=30s'], {
      policy,
      link: '4Mbps',
    });
    expect(summary.underflows).toBe(1);
    expect(summary.stall_seconds).toBeCloseTo(50, 5);
  });

  it('lets a viewer keep the lead that they had', () => {
    // v1's viewer is 30 s ahead at the cut. The other 70 MB share vso>v4 with three transfers, and take 280 s.
    const crowd = ['v2', 'v3', 'v4'].map((site) => ({ at: 30, title: 'fast', site, duration: 0 }));
    const { summary } = onRing([{ at: 0, title: 'slow' }, ...crowd], ['vso-v1:at=30s'], { admission: 'off' });
    expect(summary.stall_seconds).toBeCloseTo(30 + 280 - 200, 5);
  });

  it('times a viewer who joins after the cut', () => {
    // Byte 80 MB arrives at 80 s, however the transfer got there.
    const requests = [
      { at: 0, title: 'fast' },
      { at: 40, title: 'fast', offset: 80 },
    ];
    expect(onRing(requests, ['vso-v1:at=30s']).summary.stall_seconds).toBeCloseTo(40, 5);
  });

  it('is used again after its repair', () => {
    const requests = [
      { at: 10, title: 'fast' },
      { at: 500, title: 'slow' },
    ];
    const { links } = onRing(requests, ['vso-v1:for=5min']);
    expect(links).toMatchObject({ 'vso>v4': 100, 'vso>v1': 100 });
  });
});

describe('a VHO that is cut off', () => {
  const cutOff = (times) => [`vso-v1:${times}`, `v1-v2:${times}`];

  it('serves its hits and fails its misses', () => {
    const requests = [0, 300, 310].map((at) => ({ at, title: at === 310 ? 'slow' : 'fast' }));
    const { summary, notes } = onRing(requests, cutOff('at=200s'));
    expect(summary).toMatchObject({ requests: 3, hits: 1, failed_requests: 1, tmt_bytes: 100 * MB });
    expect(summary.served_ratio).toBeCloseTo(2 / 3);
    expect(notes.join()).toMatch(/1 request failed/);
  });

  it.each(['lru', 'none'])('loses the viewer of a flow under way under %s, and the run ends', (policy) => {
    const { summary } = onRing([{ at: 0, title: 'fast' }], cutOff('at=30s'), { policy });
    expect(summary).toMatchObject({
      failed_requests: 1,
      tmt_bytes: 30 * MB,
      tlt_bytes: 30 * MB,
      access_bytes: 30 * MB,
    });
  });

  it('finishes a transfer after the repair, and fails its readers until then', () => {
    const requests = [0, 50, 400].map((at) => ({ at, title: 'fast' }));
    const { summary, legs } = onRing(requests, cutOff('at=30s,until=2024-01-01T00:03:20'));
    expect(legs).toEqual(['vso>v1 0-30 30', 'vso>v1 200-270 70']);
    expect(summary).toMatchObject({ failed_requests: 2, hits: 1, written_bytes: 100 * MB });
  });

  it('drops out of a multicast, which goes on to the others', () => {
    const { legs, summary } = onRing([{ at: 0, title: 'fast', site: 'v3' }], cutOff('at=30s'), {
      policy: 'replicate',
    });
    // The two titles share the links, so each has sent 15 MB by then.
    expect(legs.filter((leg) => leg.startsWith('vso>v2,v3,v4 30-200 85'))).toHaveLength(2);
    expect(summary.placement_bytes).toBe(2 * (15 + 3 * 100) * MB);
  });
});

describe('a site that is down', () => {
  const requests = [
    { at: 0, title: 'fast', site: 'v2' },
    { at: 200, title: 'fast', site: 'v3' },
  ];

  it('leaves what it was sending to another holder', () => {
    const { legs, peerTraffic } = onRing(requests, ['v2:at=240s']);
    expect(legs).toEqual(['vso>v2 0-100 100', 'v2>v3 200-240 40', 'vso>v3 240-300 60']);
    expect(peerTraffic.map((row) => row.bytes / MB)).toEqual([100, 60, 40]);
  });

  it('serves nobody, and comes back with its cache', () => {
    const more = [400, 700].map((at) => ({ at, title: 'fast', site: 'v2' }));
    const { summary } = onRing([...requests, ...more], ['v2:at=350s,for=5min']);
    expect(summary).toMatchObject({ failed_requests: 1, hits: 1 });
  });

  it('leaves the peers to serve what they have when it is the VSO', () => {
    const { summary, legs } = onRing([...requests, { at: 210, title: 'slow' }], ['vso:at=150s']);
    expect(legs).toEqual(['vso>v2 0-100 100', 'v2>v3 200-300 100']);
    expect(summary.failed_requests).toBe(1);
  });

  it('has its directory entries listed again with the others', () => {
    // With v1 alone left of two VHOs, it keeps every entry itself. The repair moves v2's share back.
    const many = Object.fromEntries(Array.from({ length: 200 }, (_, id) => [`t${id}`, { size: 1 }]));
    const workload = {
      titles: many,
      requests: [...Object.keys(many), 't0'].map((title, at) => ({ at, title })),
    };
    const [whole, healed] = [[], ['v2:until=199.5s']].map(
      (fail) => replay(workload, { topology: 'star:2', fail }).summary,
    );
    // Without the failure each title that v2 keeps costs a look-up, its reply and a listing.
    const keptByV2 = whole.directory_messages / 3;
    expect(keptByV2).toBeGreaterThan(0);
    expect(healed).toMatchObject({ directory_messages: keptByV2, directory_updates: 200 + keptByV2 });
  });
});

it.each([
  ['v1-v3', /Unknown site or link "v1-v3".*vso-v1/],
  ['v1:when=1h', /Unknown option "when"/],
  ['v1:at=2h,until=1h', /repair must come after/],
  ['v1:for=1h,until=2h', /not both/],
  ['v1:at=2024-13-01', /is not a time/],
])('refuses --fail %s', (spec, message) => {
  expect(() => onRing([{ at: 0, title: 'fast' }], [spec])).toThrow(message);
});

it('says when a failure misses the trace', () => {
  expect(onRing([{ at: 0, title: 'fast' }], ['v2:at=1d2h']).notes.join()).toMatch(
    /No measured request .* v2/,
  );
});

it('serves every request when a ring link is cut at the evening peak', () => {
  const trace = generateTrace('cable', { settings: { days: 3, requests: 30_000, titles: 500 } });
  const options = {
    policy: 'lru',
    cache: '33%',
    link: '200Mbps',
    recordFlows: true,
    admission: 'off',
    patience: 'unlimited',
  };
  const [calm, cut] = [[], ['vso-v1:at=1d22h,for=3h']].map((fail) => simulate(trace, { ...options, fail }));
  expect(cut.summary).toMatchObject({ failed_requests: 0, access_bytes: calm.summary.watched_bytes });
  expect(cut.summary.tlt_bytes).toBeGreaterThan(calm.summary.tlt_bytes);
  expect(sum(cut.flows, (flow) => flow.bytes)).toBe(cut.summary.tmt_bytes);
});

describe('under random failures, what enters a site less what leaves it is what it received less what it sent', () => {
  forEveryPolicy((workload, options) => {
    const { topology, seed } = options;
    const random = randomStream(seed, 'failures');
    const names = [
      ...topology.sites.map(({ id }) => id),
      ...topology.links.map((_, link) => linkName(topology, link)),
    ];
    const pick = (items) => items[Math.floor(random() * items.length)];
    const fail = Array.from(
      { length: 12 },
      () => `${pick(names)}:at=${pick(workload.requests).at + 7},for=${pick([20, 900])}`,
    );
    const { summary, flows, links, peerTraffic, sites } = replay(workload, { ...options, fail });
    const moved = sum(flows, (flow) => flow.bytes * flow.destination.split(',').length);
    expect(summary.tmt_bytes + summary.placement_bytes + summary.upstream_fill_bytes).toBe(moved);
    expect(sum(peerTraffic, (row) => row.bytes)).toBe(moved);
    // A multicast is copied on its way, so the balance holds only without one.
    if (summary.placement_bytes > 0) return;
    const ends = flows.map((flow) => ({ ...flow, destination: flow.destination.split(',').at(-1) }));
    const balance = (rows, id) =>
      sum(rows, (row) => row.bytes * ((row.destination === id) - (row.source === id)));
    for (const { site } of sites) expect(balance(links, site)).toBe(balance(ends, site));
  });
});
