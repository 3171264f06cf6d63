import { describe, expect, it } from 'vitest';
import { topologyOf } from '../support/random-workload.js';
import { flowsOf, replay } from '../support/replay.js';
import { DAY, HOUR, MB } from '../support/workload.js';

/** 100 s each, at 8 Mbps. */
const video = { size: 100 * MB, bitrate: 8e6 };
const titles = { a: video, b: video };
const ask = (at, title, site) => ({ at, title, site });
const sourcesOf = (requests, options) =>
  flowsOf(replay({ titles, requests }, options)).map(({ source }) => source);

describe('an egress limit', () => {
  // vso - v1 - v2 - v3, where v3 stores nothing and so streams.
  const line = (egressBps) =>
    topologyOf(
      [{}, { egressBps }, { cacheBytes: 0 }],
      [0, 1, 2].map((site) => [site, site + 1, 1e9]),
    );
  const requests = [
    ask(0, 'a', 'v1'),
    ask(10, 'a', 'v2'),
    ...[200, 201, 202, 300].map((at) => ask(at, 'a', 'v3')),
  ];

  it.each([
    [7e6, ['v1', 'v1', 'v1', 'v1']],
    [8e6, ['v2', 'v1', 'v1', 'v2']],
    [16e6, ['v2', 'v2', 'v1', 'v2']],
    [Infinity, ['v2', 'v2', 'v2', 'v2']],
  ])('of %d bps passes what it refuses to the next best holder', (egressBps, sources) => {
    expect(sourcesOf(requests, { topology: line(egressBps) })).toEqual(['vso', 'v1', ...sources]);
  });

  it('fails a request that every holder refuses', () => {
    const topology = line(Infinity);
    topology.sites[0].egressBps = 8e6;
    const requests = [ask(0, 'a', 'v3'), ask(50, 'b', 'v3'), ask(100, 'b', 'v3')];
    const { summary } = replay({ titles, requests }, { topology });
    expect(summary).toMatchObject({ requests: 3, hits: 0, failed_requests: 1, tmt_bytes: 200 * MB });
  });
});

// vso - v1 - v2 - v3 - v4 - vso
describe('on the ring', () => {
  it('a peer is no source until its copy is complete', () => {
    const sourceAt = (at) =>
      sourcesOf([ask(0, 'a', 'v1'), ask(at, 'a', 'v2')], { topology: 'warren', link: '16Mbps' })[1];
    expect([sourceAt(49), sourceAt(50)]).toEqual(['vso', 'v1']);
  });

  it('a peer is no source once it has evicted its copy', () => {
    const requests = [ask(0, 'a', 'v1'), ask(200, 'b', 'v1'), ask(400, 'a', 'v2')];
    expect(sourcesOf(requests, { topology: 'warren', cache: 100 * MB })).toEqual(['vso', 'vso', 'vso']);
  });

  it('the seed chooses between equally near holders', () => {
    const requests = [ask(0, 'a', 'v1'), ask(10, 'a', 'v3'), ask(20, 'a', 'v2')];
    const chosen = Array.from(
      { length: 20 },
      (_, seed) => sourcesOf(requests, { topology: 'warren', seed })[2],
    );
    expect(new Set(chosen)).toEqual(new Set(['v1', 'v3']));
  });

  it("least-loaded goes round a link that was busy in yesterday's same minute", () => {
    // On day 0, b crosses v1>v2 at noon. On day 1, v2 can have a from v1 in one hop or from v4 in two.
    const requests = [ask(12 * HOUR, 'b', 'v2'), ask(13 * HOUR, 'a', 'v1'), ask(14 * HOUR, 'a', 'v4')];
    const sourceAt = (at, rule) =>
      sourcesOf([...requests, ask(at, 'a', 'v2')], { topology: 'warren', policy: `lru:source=${rule}` })[3];
    expect(sourceAt(DAY + 12 * HOUR, 'least-loaded')).toBe('v4');
    expect(sourceAt(DAY + 11 * HOUR, 'least-loaded')).toBe('v1');
    expect(sourceAt(DAY + 12 * HOUR, 'nearest')).toBe('v1');
  });
});
