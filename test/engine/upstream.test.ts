// Hand-worked runs with parents, routers, source=path and source=hash. A link of 8 Mbps carries 1 MB a second.
import { describe, expect, it } from 'vitest';
import { definePolicy } from '../../src/index.js';
import { flowsOf, replay } from '../support/replay.js';
import { idOwnedBy, networkOf } from '../support/upstream.js';
import { DAY, MB } from '../support/workload.js';

const VHOS = ['v1', 'v2', 'v3', 'v4'];
const OF_V2 = idOwnedBy('film', 'v2', VHOS);

/** 100 MB that play for 100 s, or for 200 s. */
const SLOW = { size: 100 * MB, bitrate: 4e6 };
const titles = { fast: { size: 100 * MB, bitrate: 8e6 }, slow: SLOW, other: SLOW, [OF_V2]: SLOW };

//  vso - p1 - v1
//          \- v2
const FORK = { 'vso-p1': 8, 'p1-v1': 8, 'p1-v2': 8 };
const LINE = { 'vso-v1': 8, 'v1-v2': 8, 'v2-v3': 8 };
const RING = { 'vso-v1': 8, 'v1-v2': 8, 'v2-v3': 8, 'v3-v4': 8, 'v4-vso': 8 };

const ask = (at, site, more = {}) => ({ at, site, title: 'slow', ...more });

function run(requests, { links = FORK, sites = {}, ...options } = {}) {
  const result = replay({ titles, requests }, { topology: networkOf(links, sites), ...options });
  const busy = result.links.filter(({ bytes }) => bytes > 0);
  return {
    ...result,
    legs: flowsOf(result)
      .sort((x, y) => x.start - y.start || x.destination.localeCompare(y.destination))
      .map((f) => `${f.source}>${f.destination} ${f.start}-${f.finish} ${Math.round(f.bytes / MB)}`),
    carried: Object.fromEntries(busy.map((row) => [`${row.source}>${row.destination}`, row.bytes / MB])),
    at: Object.fromEntries(result.sites.map((row) => [row.site, row])),
  };
}

const PARENT_ONLY = { policy: 'none', sites: { p1: { policy: 'lru' } } };

describe('a parent', () => {
  it.each(['origin', 'nearest', 'least-loaded', 'path'])('fills and serves under source=%s', (source) => {
    const { legs, carried, summary, at } = run([ask(0, 'v1'), ask(300, 'v2')], {
      policy: `lru:source=${source}`,
    });
    expect(legs).toEqual(['vso>p1,v1 0-100 100', 'p1>v2 300-400 100']);
    expect(carried).toEqual({ 'vso>p1': 100, 'p1>v1': 100, 'p1>v2': 100 });
    expect(summary).toMatchObject({
      requests: 2,
      reads: 2,
      hits: 0,
      tmt_bytes: 200 * MB,
      written_bytes: 300 * MB,
      origin_bytes: 100 * MB,
      origin_offload_ratio: 0.5,
    });
    expect(at.p1).toMatchObject({
      role: 'parent',
      cache_bytes: 4e12,
      requests: 0,
      reads: 0,
      tmt_bytes: 0,
      upstream_reads: 2,
      upstream_hits: 1,
      upstream_fill_bytes: 100 * MB,
      overwrite_per_day: (100 * MB) / 4e12,
    });
  });

  it('is charged for what it receives, looks up and sends, and a router for nothing', () => {
    const { operations, peerTraffic } = run([ask(0, 'v1'), ask(300, 'v2')], {
      links: { 'vso-r1': 8, 'r1-p1': 8, 'p1-v1': 8, 'p1-v2': 8 },
    });
    const of = (site, name) => operations.find((row) => row.site === site && row.operation === name);
    expect(of('p1', 'receive').bytes).toBeCloseTo(100 * MB, 0);
    expect(of('p1', 'send').bytes).toBeCloseTo(200 * MB, 0);
    expect(of('p1', 'lookup').operations).toBe(2);
    expect(operations.filter((row) => row.site === 'r1' && row.operations > 0)).toEqual([]);
    expect(peerTraffic.map((row) => `${row.source}>${row.destination} ${row.bytes / MB}`)).toEqual([
      'vso>p1 100',
      'p1>v1 100',
      'p1>v2 100',
    ]);
  });

  it.each([
    ['only the parent', 'none', 'lru', ['vso>p1 0-100 100', 'p1>v1 0-50 25'], 100, 25],
    ['only the VHO', 'lru', 'none', ['vso>v1 0-100 100'], 100, 100],
    ['neither', 'none', 'none', ['vso>v1 0-50 25'], 25, 25],
  ])('carries a partial viewing when %s stores it', (_, policy, own, expected, above, below) => {
    const { legs, carried, summary } = run([ask(0, 'v1', { duration: 50 })], {
      policy,
      sites: { p1: { policy: own } },
    });
    expect(legs).toEqual(expected);
    expect(carried).toEqual({ 'vso>p1': above, 'p1>v1': below });
    expect(summary).toMatchObject({ tmt_bytes: below * MB, origin_offload_ratio: 1 - above / 25 });
  });

  it('takes only the chunks that are read', () => {
    // Chunks of 25 MB. v2 reads the second, which v1 brought, and the third.
    const requests = [ask(0, 'v1', { duration: 60 }), ask(300, 'v2', { offset: 90, duration: 20 })];
    const { legs } = run(requests, { policy: 'lru:chunk=50s' });
    expect(legs).toEqual([
      'vso>p1,v1 0-25 25',
      'vso>p1,v1 50-75 25',
      'p1>v2 300-340 25',
      'vso>p1,v2 310-350 25',
    ]);
  });

  it('is asked below another parent that serves', () => {
    const links = { 'vso-p1': 8, 'p1-v1': 8, 'p1-r1': 8, 'r1-p2': 8, 'p2-v2': 8 };
    expect(run([ask(0, 'v1'), ask(300, 'v2')], { links }).legs[1]).toBe('p1>p2,v2 300-400 100');
  });

  it('pins what it sends', () => {
    const requests = [ask(0, 'v1'), ask(150, 'v2', { title: 'other', duration: 2 })];
    const options = { policy: 'none', sites: { p1: { policy: 'lru', cacheBytes: 100 * MB } } };
    expect(run(requests, options).legs[2]).toBe('vso>v2 150-152 1');
    requests[1].at = 201;
    expect(run(requests, options).legs[2]).toBe('vso>p1 201-301 100');
  });

  it('is passed by at its egress limit', () => {
    const { legs } = run([ask(0, 'v1'), ask(50, 'v2')], { sites: { p1: { egressBps: 4e6 } } });
    expect(legs).toEqual(['vso>p1,v1 0-150 100', 'vso>v2 50-200 100']);
  });

  it('keeps its size under --cache', () => {
    const { at } = run([ask(0, 'v1')], { cache: '1GB' });
    expect([at.v1.cache_bytes, at.p1.cache_bytes]).toEqual([1e9, 4e12]);
  });
});

describe('a unit that is still arriving upstream', () => {
  it.each([32, Infinity])('is relayed no faster than it arrives, over %d Mbps', (mbps) => {
    const { legs, links, linkMinutes, summary } = run([ask(0, 'v1'), ask(40, 'v2')], {
      links: { ...FORK, 'p1-v2': mbps },
    });
    expect(legs).toEqual(['vso>p1,v1 0-100 100', 'p1>v2 40-100 100']);
    const minutes = [...linkMinutes.bytes].filter(
      (_, row) => links[linkMinutes.direction[row]].destination === 'v2',
    );
    expect(minutes.map((bytes) => bytes / MB)).toEqual([expect.closeTo(60, 2), expect.closeTo(40, 2)]);
    expect(summary).toMatchObject({ origin_bytes: 100 * MB, upstream_hits: 1, underflows: 0 });
  });

  it('follows a change in the rate at which it arrives', () => {
    // From 60 s on, the two titles share the link from the VSO.
    const requests = [ask(0, 'v1'), ask(40, 'v2'), ask(60, 'v1', { title: 'other' })];
    expect(run(requests, { links: { ...FORK, 'p1-v2': 32 } }).legs[1]).toBe('p1>v2 40-140 100');
  });

  it('takes longer over a slower link', () => {
    const { legs } = run([ask(0, 'v1'), ask(40, 'v2')], { links: { ...FORK, 'p1-v2': 4 } });
    expect(legs[1]).toBe('p1>v2 40-240 100');
  });

  it('makes the viewer of a stream lag', () => {
    const { legs, summary } = run([ask(0, 'v1', { title: 'fast' })], {
      ...PARENT_ONLY,
      links: { ...FORK, 'vso-p1': 4 },
    });
    expect(legs).toEqual(['vso>p1 0-200 100', 'p1>v1 0-200 100']);
    expect(summary).toMatchObject({ underflows: 1, stall_seconds: expect.closeTo(100, 3) });
  });

  const ahead = [ask(0, 'v1'), ask(10, 'v2', { offset: 100, duration: 20 })];

  it.each([
    [{}, 'p1>v2 10-150 100'],
    [PARENT_ONLY, 'p1>v2 10-70 10'],
  ])('keeps a viewer waiting for a byte that is yet to come', (options, leg) => {
    // Byte 50M arrives at 50 s.
    const { legs, summary } = run(ahead, options);
    expect(legs.at(-1)).toBe(leg);
    expect(summary).toMatchObject({ underflows: 1, stall_seconds: expect.closeTo(40, 3) });
  });

  it('is passed by under reserve if the viewer would wait', () => {
    const { legs, summary } = run(ahead, { ...PARENT_ONLY, admission: 'reserve' });
    expect(legs.at(-1)).toBe('vso>v2 10-30 10');
    expect(summary).toMatchObject({ underflows: 0, upstream_hits: 0 });
  });

  it('lets an impatient viewer leave, and still fills the parent', () => {
    const { legs, summary } = run(ahead, { ...PARENT_ONLY, patience: '30s' });
    expect(legs).toEqual(['vso>p1 0-100 100', 'p1>v1 0-200 100', 'p1>v2 10-40 0']);
    expect(summary).toMatchObject({ abandoned_requests: 1, tmt_bytes: 100 * MB });
  });
});

describe('admission', () => {
  it.each([{}, PARENT_ONLY])('books each link once', (options) => {
    // Each link has room for one viewing. The third needs the link from the VSO, and no cache hears of it.
    const { summary, carried, at } = run([ask(0, 'v1'), ask(10, 'v2'), ask(20, 'v3', { title: 'other' })], {
      ...options,
      links: { 'vso-p1': 4, 'p1-v1': 4, 'p1-v2': 4, 'p1-v3': 4 },
      admission: 'reserve',
    });
    expect(carried).toEqual({ 'vso>p1': 100, 'p1>v1': 100, 'p1>v2': 100 });
    expect(summary).toMatchObject({ refused_requests: 1, stall_seconds: 0 });
    expect([at.v3.refused_requests, at.p1.upstream_reads]).toEqual([1, 2]);
  });
});

describe('a failure', () => {
  /** A hit of no length, which keeps the run going until a repair. */
  const later = ask(1000, 'v1', { duration: 0 });

  it('below the parent lets the parent finish, and serve the rest later', () => {
    const { legs, summary, at } = run([ask(0, 'v1'), later], { fail: ['p1-v1:at=30s,for=100s'] });
    expect(legs).toEqual(['vso>p1,v1 0-30 30', 'vso>p1 30-100 70', 'p1>v1 130-200 70']);
    expect(summary).toMatchObject({ failed_requests: 1, tmt_bytes: 100 * MB, origin_bytes: 100 * MB });
    expect(at.p1.upstream_fill_bytes).toBe(100 * MB);
  });

  it('above the parent stops its relays, and the rest crosses each link once', () => {
    const { legs, carried } = run([ask(0, 'v1'), ask(10, 'v2'), later], { fail: ['vso-p1:at=30s,for=20s'] });
    expect(legs).toEqual([
      'vso>p1,v1 0-30 30',
      'p1>v2 10-30 20',
      'vso>p1 50-120 70',
      'p1>v1 50-120 70',
      'p1>v2 50-130 80',
    ]);
    expect(carried).toEqual({ 'vso>p1': 100, 'p1>v1': 100, 'p1>v2': 100 });
  });

  it.each(['origin', 'nearest', 'path'])(
    'of the VSO leaves what the parent holds, under source=%s',
    (source) => {
      const requests = [ask(0, 'v1'), ask(300, 'v2'), ask(500, 'v2', { title: 'other' })];
      const { legs, summary } = run(requests, { policy: `lru:source=${source}`, fail: ['vso:at=250s'] });
      expect(legs).toEqual(['vso>p1,v1 0-100 100', 'p1>v2 300-400 100']);
      expect(summary.failed_requests).toBe(1);
    },
  );

  it('of the parent sends viewers past it', () => {
    const { legs, summary, at } = run([ask(0, 'v1'), ask(200, 'v1', { title: 'other' })], {
      links: { ...FORK, 'vso-v1': [8, 5] },
      fail: ['p1:at=30s'],
    });
    expect(legs).toEqual(['vso>p1,v1 0-30 30', 'vso>v1 30-100 70', 'vso>v1 200-300 100']);
    expect([summary.harmed_requests, at.p1.upstream_reads]).toEqual([0, 1]);
  });
});

describe('source=path', () => {
  const requests = [ask(0, 'v3'), ask(300, 'v3'), ask(600, 'v2')];

  it('leaves a copy at every cache on the way', () => {
    const { legs, summary } = run(requests, { links: LINE, policy: 'lru:source=path' });
    expect(legs).toEqual(['vso>v1,v2,v3 0-100 100']);
    expect(summary).toMatchObject({ hits: 2, tmt_bytes: 100 * MB, upstream_fill_bytes: 200 * MB });
  });

  it('moves a copy one cache down with copy=down', () => {
    const { legs, summary } = run(requests, { links: LINE, policy: 'lru:source=path,copy=down' });
    expect(legs).toEqual(['vso>v1 0-100 100', 'v1>v3 0-200 100', 'v1>v2 300-400 100', 'v2>v3 300-500 100']);
    expect(summary).toMatchObject({ hits: 1, upstream_hits: 1, tmt_bytes: 200 * MB, tlt_bytes: 500 * MB });
  });

  it('lets a viewer on the way play from the passing transfer', () => {
    const { legs, at } = run([ask(0, 'v3'), ask(10, 'v1')], { links: LINE, policy: 'lru:source=path' });
    expect([legs.length, at.v1.delayed_hits]).toEqual([1, 1]);
  });
});

describe('source=hash', () => {
  const film = (at, site, more) => ask(at, site, { title: OF_V2, ...more });
  const options = { links: RING, policy: 'lru:source=hash' };

  it('stores a title at its pointer VHO alone', () => {
    const { legs, carried, at } = run(
      [film(0, 'v1'), film(300, 'v1', { duration: 20 }), film(600, 'v2')],
      options,
    );
    expect(legs).toEqual(['v2>v1 0-200 100', 'vso>v2 0-100 100', 'v2>v1 300-320 10']);
    expect(carried).toEqual({ 'vso>v1': 100, 'v1>v2': 100, 'v2>v1': 110 });
    expect([at.v1.written_bytes, at.v2.hits, at.v2.upstream_hits]).toEqual([0, 1, 1]);
  });

  it('goes through a pointer VHO that declines', () => {
    const { carried } = run([film(0, 'v1', { duration: 20 })], { ...options, policy: 'none:source=hash' });
    expect(carried).toEqual({ 'vso>v1': 10, 'v1>v2': 10, 'v2>v1': 10 });
  });

  it('moves a title while its pointer VHO is down, and back', () => {
    const { summary, at } = run([film(0, 'v2'), film(400, 'v1'), film(1000, 'v3')], {
      ...options,
      fail: ['v2:at=300s,for=500s'],
    });
    expect(summary).toMatchObject({ failed_requests: 0, origin_bytes: 200 * MB, written_bytes: 200 * MB });
    expect(at.v2.upstream_hits).toBe(1);
  });

  it('spreads titles by cache size', () => {
    const ids = Array.from({ length: 1000 }, (_, id) => `t${id}`);
    const { sites } = replay(
      {
        titles: Object.fromEntries(ids.map((id) => [id, { size: 1 }])),
        requests: ids.map((title, at) => ({ at, title })),
      },
      {
        policy: 'lru:source=hash',
        recordFlows: false,
        topology: networkOf(RING, { v4: { cacheBytes: 8e12 } }),
      },
    );
    const shares = sites.slice(1).map((row) => row.written_bytes / ids.length);
    [0.2, 0.2, 0.2, 0.4].forEach((share, vho) => expect(Math.abs(shares[vho] - share)).toBeLessThan(0.045));
  });
});

describe('the policy of an upstream cache', () => {
  const one = [ask(0, 'v1')];

  it('sees each read, and may be a plug-in', () => {
    const calls = [];
    const log = (name) => () => void calls.push(name);
    const spy = definePolicy({
      name: 'spy',
      create: () => ({
        requested: log('requested'),
        hit: log('hit'),
        admitted: log('admitted'),
        makeRoom() {},
      }),
    });
    run([ask(0, 'v1'), ask(10, 'v2'), ask(300, 'v1')], { sites: { p1: { policy: 'spy' } }, plugins: [spy] });
    expect(calls).toEqual(['requested', 'admitted', 'requested', 'hit']);
  });

  /** `spa` places a new title at its first request, from day 1 on. An empty viewing begins day 0. */
  const onDayOne = (requests, options) =>
    run(
      [
        ask(0, 'v1', { title: 'fast', duration: 0 }),
        ...requests.map((request) => ({ ...request, at: DAY + request.at })),
      ],
      { warmup: DAY + 500, ...options },
    ).legs;

  it('can place a new title at the first miss that it sees, and relay it', () => {
    expect(
      onDayOne([ask(600, 'v1'), ask(1600, 'v2')], { policy: 'none', sites: { p1: { policy: 'spa' } } }),
    ).toEqual(['vso>p1 87000-87100 100', 'p1>v1 87000-87200 100', 'p1>v2 88000-88200 100']);
  });

  it('is asked for the placements that pass, and offered them', () => {
    // Only v2 places titles. The first of them is at the parent already.
    const requests = [ask(600, 'v1'), ask(1600, 'v2'), ask(2600, 'v2', { title: 'other' })];
    expect(onDayOne(requests, { sites: { v2: { policy: 'spa' } } })).toEqual([
      'vso>p1,v1 87000-87100 100',
      'p1>v2 88000-88100 100',
      'vso>p1,v2 89000-89100 100',
    ]);
  });

  it.each(['cc', 'coop', 'belady'])('is lru at a parent under %s, which cannot run upstream', (policy) => {
    const unnamed = run(one, { policy });
    expect(unnamed.at.p1.written_bytes).toBe(100 * MB);
    expect(unnamed.notes.join()).toContain('Parent caches ran lru');
    expect(() => run(one, { policy: 'lru', sites: { p1: { policy } } })).toThrow(
      /p1 is a parent|caches chunks/,
    );
    for (const source of ['path', 'hash'])
      expect(() => run(one, { links: LINE, policy: `${policy}:source=${source}` })).toThrow(
        /v1 serves other sites/,
      );
    const named = run(one, { policy, sites: { p1: { policy: 'none' } } });
    expect(named.at.p1.written_bytes).toBe(0);
    expect(named.notes.join()).not.toContain('Parent caches ran');
  });

  it('cannot be a plug-in that follows viewers', () => {
    const plugins = [definePolicy({ name: 'mine', create: () => ({ viewerLeft() {}, makeRoom() {} }) })];
    expect(() => run(one, { policy: 'mine', plugins })).toThrow(/Policy mine .* p1 is a parent/);
  });

  it.each([
    ['lur', /The policy of site p1.*lur/],
    ['lru:chunk=60s', /All sites have the same chunk/],
    ['prefix:chunk=60s', /All sites have the same chunk/],
    ['prefix', /Add chunk=60s/],
    ['carte+lru', /no RAM tier/],
    ['replicate', /whole run/],
  ])('cannot be written %s', (policy, message) => {
    expect(() => run(one, { sites: { p1: { policy } } })).toThrow(message);
  });

  it('has copy only under source=path, unless the option is a plug-in’s own', () => {
    expect(() => run(one, { policy: 'lru:copy=down' })).toThrow(/copy=down needs source=path/);
    expect(run(one).config.resolvedPolicy).not.toContain('copy');
    const mine = definePolicy({ name: 'mine', options: { copy: 'down' }, create: () => ({ makeRoom() {} }) });
    expect(run(one, { policy: 'mine:source=path', plugins: [mine] }).legs).toEqual(['vso>p1,v1 0-100 100']);
  });
});

describe('the note on unused caches', () => {
  const noteOf = (links, options) =>
    run([ask(0, 'v2')], { links, ...options }).notes.find((note) => /never used/.test(note));

  it('names a VHO without homes, until misses are looked up there', () => {
    const links = { 'vso-v1': 8, 'v1-r1': 8, 'r1-v2': 8 };
    expect(noteOf(links)).toMatch(/^The cache of v1 was never used.*role: parent/);
    expect(noteOf(links, { policy: 'lru:source=path' })).toBeUndefined();
  });

  it('names a parent that no route passes', () => {
    expect(noteOf({ 'vso-v2': 8, 'vso-p1': 8 })).toMatch(
      /^The cache of p1 was never used.*A parent sees only/,
    );
  });
});
