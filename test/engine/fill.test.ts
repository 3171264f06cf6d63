import fc from 'fast-check';
import { DateTime } from 'luxon';
import { describe, expect, it } from 'vitest';
import { resolveRun } from '../../src/engine/resolve.js';
import { runSimulation } from '../../src/engine/run.js';
import { definePolicy, InputError } from '../../src/index.js';
import { resolvePolicy } from '../../src/policies/spec.js';
import { cacheAudit } from '../support/cache-audit.js';
import { caseCount } from '../support/full-run.js';
import { randomCase, seeds } from '../support/random-workload.js';
import { flowsOf, replay } from '../support/replay.js';
import { networkOf } from '../support/upstream.js';
import { DAY, GB, HOUR, MB, sum, traceOf } from '../support/workload.js';

/** Offers the units of `titles`, a letter each, to v1 at time `at`. It stores no miss, except at v2. */
const push = definePolicy({
  name: 'push',
  options: { titles: 'a', at: 1 },
  places: true,
  startRun(run, { titles, at }) {
    const units = [...Array(run.unitCount).keys()].filter((unit) =>
      titles.includes(run.title(run.titleOf(unit)).id),
    );
    const sites = [run.network.siteIds.indexOf('v1')];
    run.at(at, () => run.place(units.map((unit) => ({ unit, sites }))));
    return (cache) => ({
      admits: () => run.offering !== undefined || run.network.siteIds[cache.site] === 'v2',
      makeRoom() {},
    });
  },
});

// Links carry 1 MB/s. a and c play for 2,000 s at 0.5 MB/s, and b for 400 s at 0.75 MB/s.
const TITLES = {
  a: { size: GB, bitrate: 4e6 },
  b: { size: 300 * MB, bitrate: 6e6 },
  c: { size: GB, bitrate: 4e6 },
  object: { size: 500 * MB },
};
const OPENS = 2 * HOUR;
const CACHES = { v1: { cacheBytes: 2 * GB }, v2: { cacheBytes: 2 * GB } };
const LINE = networkOf({ 'vso-v1': 8 }, CACHES);

/** An empty viewing, which moves no byte, begins the log and ends it on day 2. */
function play(policy, requests = [], options = {}, zone = {}) {
  const idle = (at) => ({ at, title: 'b', duration: 0 });
  const workload = { titles: TITLES, requests: [idle(0), ...requests, idle(2.5 * DAY)], ...zone };
  return replay(workload, { policy, plugins: [push], topology: LINE, ...options });
}

const timesOf = (result) =>
  flowsOf(result).map(({ title, kind, start, finish }) => [title, kind, start - OPENS, finish - OPENS]);

describe('a placement under fill', () => {
  const viewer = [{ at: OPENS + 100, title: 'b' }];

  it.each(['off', 'overbook', 'reserve'])(
    'waits for the window, and takes what a viewer leaves (%s)',
    (admission) => {
      const result = play('push:fill=2h..6h', viewer, { admission });
      // 100 MB alone, 100 MB in the viewer's 400 s, and 800 MB alone.
      expect(timesOf(result)).toEqual([
        ['a', 'multicast', 0, 1300],
        ['b', 'stream', 100, 500],
      ]);
      expect(result.summary).toMatchObject({ underflows: 0, placement_bytes: GB, tlt_bytes: 1300 * MB });
    },
  );

  it('differs from an ordinary placement, which halves the link and stalls that viewer', () => {
    expect(play(`push:at=${OPENS}`, viewer).summary).toMatchObject({ underflows: 1, stall_seconds: 200 });
  });

  it('books neither a link nor the egress of the VSO', () => {
    const topology = networkOf({ 'vso-v1': 8 }, { ...CACHES, vso: { egressBps: 8e6 } });
    const harmed = (policy, options) => play(policy, viewer, options).summary.harmed_requests;
    for (const options of [{ admission: 'overbook:ratio=1' }, { topology, link: '1Gbps' }]) {
      expect(harmed(`push:at=${OPENS + 99},fill=2h..6h`, options)).toBe(0);
      expect(harmed(`push:at=${OPENS + 99}`, options)).toBe(1);
    }
  });

  it('stands still while another flow fills the link', () => {
    expect(timesOf(play('push:fill=2h..6h', [{ at: OPENS + 100, title: 'object' }]))).toEqual([
      ['a', 'multicast', 0, 1500],
      ['object', 'stream', 100, 600],
    ]);
  });

  it('starves no viewer of its own unit: they get a stream, unless their bytes have arrived', () => {
    const result = play('push:fill=2h..6h', [
      { at: OPENS + 100, title: 'a', duration: 100 },
      { at: OPENS + 100, title: 'a' },
    ]);
    // The first viewer's 50 MB are there. The second leaves 0.5 MB/s for the other 900 MB.
    expect(timesOf(result)).toEqual([
      ['a', 'multicast', 0, 1900],
      ['a', 'stream', 100, 2100],
    ]);
    expect(result.summary).toMatchObject({ delayed_hits: 1, tmt_bytes: GB, underflows: 0 });
  });

  it('is not relayed to the viewers of another site', () => {
    const topology = networkOf({ 'vso-v1': 8, 'v1-v3': 8 }, CACHES);
    const result = play('push:fill=2h..6h,source=path', [{ at: OPENS + 100, title: 'a', site: 'v3' }], {
      topology,
    });
    expect(flowsOf(result)[1]).toMatchObject({ source: 'vso', destination: 'v3', finish: OPENS + 2100 });
  });

  it('comes from a parent that has the whole unit, and passes by one that is still fetching it', () => {
    const parent = { cacheBytes: 2 * GB, policy: 'lru' };
    const topology = networkOf({ 'vso-p1': 8, 'p1-v1': 8, 'p1-v3': 8 }, { ...CACHES, p1: parent });
    const placedAfter = (at) =>
      flowsOf(play('push:fill=2h..6h', [{ at, title: 'a', site: 'v3' }], { topology })).find(
        ({ kind }) => kind === 'multicast',
      );
    expect(placedAfter(100)).toMatchObject({ source: 'p1', finish: OPENS + 1000 });
    // The parent's own transfer fills the first link for another 900 s.
    expect(placedAfter(OPENS - 100)).toMatchObject({ source: 'vso', finish: OPENS + 1900 });
  });

  it('ends after the window has closed, and the next waits a day', () => {
    expect(timesOf(play('push:titles=ac,fill=2h..2h5m'))).toEqual([
      ['a', 'multicast', 0, 1000],
      ['c', 'multicast', DAY, DAY + 1000],
    ]);
    const chunks = timesOf(play('push:fill=2h..2h10m,chunk=250MB'));
    expect(chunks.map(([, , start]) => start)).toEqual([0, 250, 500, DAY]);
  });

  it('never starts if the log ends before the window opens, and the run says so', () => {
    const workload = { titles: TITLES, requests: [{ at: HOUR, title: 'b' }] };
    const { summary, notes } = replay(workload, {
      policy: 'push:fill=2h..6h',
      plugins: [push],
      topology: LINE,
    });
    expect(summary.placement_bytes).toBe(0);
    expect(notes.join()).toMatch(/Nothing was placed.*UTC/);
  });

  it('stays in the background when a failure reroutes it', () => {
    const topology = networkOf({ 'vso-v1': 8, 'vso-r1': 8, 'r1-v1': 8 }, CACHES);
    const fail = [`vso-v1:at=${OPENS + 400}s`];
    const result = play('push:fill=2h..2h5m', [{ at: OPENS + 500, title: 'b' }], { topology, fail });
    // Of the last 600 MB: 100 alone, 100 beside the viewer, and 400 alone.
    expect(timesOf(result)).toEqual([
      ['a', 'multicast', 0, 400],
      ['a', 'multicast', 400, 1300],
      ['b', 'stream', 500, 900],
    ]);
  });

  it('fails no viewer while it waits for a repair, if a peer has the unit', () => {
    const topology = networkOf({ 'vso-v1': 8, 'v1-v2': 8 }, CACHES);
    const requests = [
      { at: 10, title: 'a', site: 'v2' },
      { at: OPENS + 500, title: 'a' },
    ];
    const result = play('push:fill=2h..6h', requests, {
      topology,
      fail: [`vso-v1:at=${OPENS + 400}s,for=1h`],
    });
    expect(timesOf(result).slice(1)).toEqual([
      ['a', 'multicast', 0, 400],
      ['a', 'stream', 500, 2500],
      ['a', 'multicast', 4000, 4600],
    ]);
    expect(result.summary.harmed_requests).toBe(0);
  });
});

describe('the window', () => {
  /** The UTC times at which the window opens, in a log of 2.5 days from a midnight in New York. */
  function openings(window, date, options = {}) {
    const timezone = 'America/New_York';
    const origin = DateTime.fromISO(date, { zone: timezone }).toSeconds();
    const times = [];
    const clock = definePolicy({
      name: 'clock',
      places: true,
      startRun(run) {
        run.nightly(() => times.push(run.now));
        return () => ({ makeRoom() {} });
      },
    });
    play(`clock:fill=${window}`, [], { plugins: [clock], ...options }, { timezone, origin });
    return times.map((time) => time / HOUR);
  }

  it.each([
    ['4h..6h', '2024-06-01', [4, 28, 52]],
    ['22h30m..4h', '2024-06-01', [22.5, 46.5]],
    // On 10 March, 02:00 became 03:00, 26 hours into the log.
    ['4h..6h', '2024-03-09', [4, 27, 51]],
    ['2h30m..6h', '2024-03-09', [2.5, 26, 49.5]],
    ['2h..3h', '2024-03-09', [2, 49]],
    // On 3 November, 02:00 became 01:00.
    ['4h..6h', '2024-11-02', [4, 29, 53]],
    ['1h30m..6h', '2024-11-02', [1.5, 25.5, 50.5]],
    ['off', '2024-11-02', [0, 24, 49]],
  ])('%s opens by the wall clock, from %s', (window, date, hours) => {
    expect(openings(window, date)).toEqual(hours);
  });

  it('is the same in both passes of a repeated log', () => {
    expect(openings('4h..6h', '2024-03-09', { warmup: 'repeat' })).toEqual([4, 27, 51, 76, 99, 123]);
  });

  it('is open on both sides of midnight, the first included', () => {
    const starts = flowsOf(play('push:fill=23h55m..5m,chunk=250MB')).map(({ start }) => start);
    expect(starts).toEqual([1, 251, DAY - 300, DAY - 50]);
  });

  it.each([
    [
      'lru:fill=2h..6h',
      /fill= is for policies that place titles \(replicate, spa, coop\), and lru places none/,
    ],
    ['spa:fill=2h..6h,epoch=6h', /with fill=, epoch must be 1d/],
    ['spa:fill=2..6', /not a window/],
    ['spa:fill=2h', /not a window/],
    ['spa:fill=2h..2h', /empty window/],
    ['spa:fill=24h..0h', /empty window/],
    ['spa:fill=2h..25h', /times of day/],
    ['spa:fill=2h..6parsecs', /not a duration/],
  ])('%s is refused', (policy, message) => {
    expect(() => resolvePolicy(policy)).toThrow(InputError);
    expect(() => resolvePolicy(policy)).toThrow(message);
  });
});

describe('built-in policies under fill', () => {
  it.each(['on', 'off'])('spa plans for the whole day until the next window (new-titles=%s)', (newTitles) => {
    // By day 1 at 2h, the site has been asked for a in the evening and for c after midnight.
    const hours = { 20: 'a', 25: 'c', 44: 'a', 49: 'c' };
    const requests = Object.entries(hours).map(([hour, title]) => ({ at: hour * HOUR, title }));
    const workload = { titles: TITLES, requests };
    const result = replay(workload, { policy: `spa:fill=2h..6h,new-titles=${newTitles}`, topology: LINE });
    const placed = timesOf(result).filter(([, kind]) => kind === 'multicast');
    // c is new on day 1, but outside the window. It goes first as the more recent, or the faster so far.
    expect(placed).toEqual([
      ['c', 'multicast', DAY, DAY + 1000],
      ['a', 'multicast', DAY + 1000, DAY + 2000],
    ]);
    expect(result.summary.hits).toBe(2);
  });

  it("spa's forecast for a title of over a day includes the hours after midnight", () => {
    // At day 1, 2h, c is 25 hours old, and its only request of the last day came at 1h.
    const requests = [1, 25, 49].map((hour) => ({ at: hour * HOUR, title: 'c' }));
    const { summary } = replay({ titles: TITLES, requests }, { policy: 'spa:fill=2h..6h', topology: LINE });
    expect(summary).toMatchObject({ hits: 1, placement_bytes: GB });
  });

  it('spa multicasts a title that is new within the window, and streams to its first viewer', () => {
    const result = play('spa:fill=2h..6h', [{ at: DAY + 3 * HOUR, title: 'a' }]);
    expect(
      timesOf(result)
        .filter(([title]) => title === 'a')
        .sort(),
    ).toEqual([
      ['a', 'multicast', DAY + HOUR, DAY + HOUR + 2000],
      ['a', 'stream', DAY + HOUR, DAY + HOUR + 2000],
    ]);
  });

  it('replicate sends each title in the last window before its first request, or else in the first', () => {
    const requests = [
      { at: HOUR, title: 'b' },
      { at: 25 * HOUR, title: 'a' },
      { at: 40 * HOUR, title: 'c' },
    ];
    const result = replay({ titles: TITLES, requests }, { policy: 'replicate:fill=2h..6h', topology: LINE });
    const starts = Object.fromEntries(timesOf(result).map(([title, , start]) => [title, start]));
    expect(starts).toEqual({ object: 0, b: 0, a: 0, c: DAY });
    expect(result.summary).toMatchObject({ hits: 3, tlt_bytes: 2800 * MB });
  });
});

describe('in random runs under fill', () => {
  // The window covers both midnight and the start of the morning's requests.
  const FILL = 'fill=23h30m..6h';
  const isOpen = (time) => (time + 0.5 * HOUR) % DAY < 6.5 * HOUR;
  const FAILURES = ['vso-v1:at=1d23h35m,for=20m', 'v2:at=2d5m,for=7h', 'v2-v3:at=1d23h31m,for=10m'];

  /** Offers every unit to every site at noon, and evicts whatever it can. */
  const churn = definePolicy({
    name: 'churn',
    places: true,
    startRun(run) {
      const units = [...Array(run.unitCount).keys()];
      run.every(DAY / 2, () => run.place(units.map((unit) => ({ unit }))));
      return (cache) => ({
        makeRoom(_, room) {
          for (const unit of units) if (!room.enough && cache.has(unit)) room.take(unit);
        },
      });
    },
  });

  const cases = ['spa', 'churn'].flatMap((name) =>
    ['', ',chunk=45s'].flatMap((chunk) =>
      ['off', 'overbook:ratio=1', 'reserve'].map((admission) => [`${name}:${FILL}${chunk}`, admission]),
    ),
  );

  it.each(cases)('%s keeps the rules under %s, with and without failures', (policy, admission) => {
    const check = (seed, fail) => {
      const { topology, workload } = randomCase(seed, { days: 3 });
      const trace = traceOf(workload);
      const config = resolveRun(trace, topology, {
        policy,
        admission,
        fail,
        seed,
        plugins: [churn],
        recordFlows: true,
      });
      const { summary, flows, links, linkMinutes } = runSimulation(trace, config, undefined, {
        plugins: [churn],
        observe(clock, units) {
          const audit = cacheAudit(clock, units, config);
          return {
            ...audit,
            placed(site, unit, source) {
              expect(isOpen(clock.now)).toBe(true);
              audit.placed(site, unit, source);
            },
          };
        },
      });
      const multicasts = flows.filter(({ kind }) => kind === 'multicast');
      expect(multicasts.length).toBeGreaterThan(0);
      expect(summary.placement_bytes).toBe(
        sum(multicasts, (flow) => flow.bytes * flow.destination.split(',').length),
      );
      expect(summary.tmt_bytes).toBe(
        sum(flows, ({ bytes }) => bytes) - sum(multicasts, ({ bytes }) => bytes),
      );
      const excess = Array.from(
        linkMinutes.bytes,
        (bytes, row) => bytes - (links[linkMinutes.direction[row]].capacity_bps ?? Infinity) * 7.5,
      );
      expect(Math.max(...excess)).toBeLessThanOrEqual(20);
      if (admission === 'reserve' && fail.length === 0) expect(summary.stall_seconds).toBe(0);
    };
    fc.assert(
      fc.property(seeds, (seed) => [[], FAILURES].forEach((fail) => check(seed, fail))),
      { numRuns: caseCount(8) },
    );
  });

  it.each(['off', 'overbook:ratio=1', 'reserve'])(
    'filling with unwatched titles changes no stream (%s)',
    (admission) => {
      const check = (seed) => {
        const { topology, workload } = randomCase(seed);
        const titles = { ...workload.titles, x: { size: 140 * MB, bitrate: 2e6 } };
        const streamsOf = (policy) => {
          const result = replay(
            { ...workload, titles },
            { policy, plugins: [push], topology, admission, fail: ['vso-v1:at=23h33m,for=9m'] },
          );
          const byFlow = (flow) => JSON.stringify(flow);
          return [
            flowsOf(result)
              .filter(({ kind }) => kind !== 'multicast')
              .map(byFlow)
              .sort(),
            result.summary.placement_bytes,
          ];
        };
        const [alone] = streamsOf('push:titles=-');
        expect(streamsOf(`push:titles=x,at=${12 * HOUR},${FILL}`)).toEqual([alone, 140 * MB]);
      };
      fc.assert(fc.property(seeds, check), { numRuns: caseCount(8) });
    },
  );
});
