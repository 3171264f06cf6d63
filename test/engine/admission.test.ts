// Unless a test says otherwise, the link carries 1 MB a second, and a title is 1,000 MB that play for 1,000 s.
import { describe, expect, it } from 'vitest';
import { randomStream } from '../../src/base/random.js';
import { simulate } from '../../src/jobs/simulate.js';
import { forEveryPolicy } from '../support/every-policy.js';
import { topologyOf } from '../support/random-workload.js';
import { flowsOf, replay } from '../support/replay.js';
import { HOUR, MB, ORIGIN, sum, traceOf } from '../support/workload.js';

const video = { size: 1000 * MB, bitrate: 8e6 };
const titles = { a: video, b: video, c: video, file: { size: 100 * MB } };
const view = (title, at = 0, more = {}) => ({ title, at, ...more });
const run = (requests, options) =>
  replay({ titles, requests }, { policy: 'none', link: '8Mbps', ...options });
const legsOf = (result) => flowsOf(result).map((f) => `${f.source} ${f.start}-${f.finish} ${f.bytes / MB}`);

describe('overbooking', () => {
  const three = [view('a'), view('b'), view('c')];

  it('refuses the viewer who would book a link past twice its capacity, and admits nothing for them', () => {
    const { summary } = run(three, { policy: 'lru', patience: 'unlimited' });
    expect(summary).toMatchObject({
      refused_requests: 1,
      failed_requests: 0,
      underflows: 3,
      harmed_ratio: 1,
      stall_seconds: 2 * 1000,
      written_bytes: 2000 * MB,
      watched_bytes: 3000 * MB,
      access_bytes: 2000 * MB,
      unserved_bytes: 1000 * MB,
    });
  });

  it.each([
    ['overbook:ratio=3', 0],
    ['overbook:ratio=1', 2],
    ['off', 0],
  ])('under %s refuses %i of three', (admission, refused) => {
    expect(run(three, { admission }).summary.refused_requests).toBe(refused);
  });

  it('never refuses on an idle link, as reserve does', () => {
    const refusals = (admission) => run([view('a')], { admission, link: '1Mbps' }).summary.refused_requests;
    expect([refusals('overbook'), refusals('reserve')]).toEqual([0, 1]);
  });

  it('books nothing for objects, and refuses none', () => {
    const requests = [view('file'), view('file'), view('a'), view('b'), view('file')];
    expect(run(requests).summary.refused_requests).toBe(0);
  });

  it('passes over a holder whose route has no room', () => {
    // v2 has no cache. Its nearest holder is v1, but two streams fill that link, so the third comes from the VSO.
    const ends = [
      [0, 1],
      [1, 2],
      [0, 3],
      [3, 2],
    ];
    const topology = topologyOf(
      [{}, { cacheBytes: 0 }, {}],
      ends.map(([a, b]) => [a, b, 8e6]),
    );
    const detour = { ...topology, links: topology.links.with(0, { ...topology.links[0], weight: 2 }) };
    const requests = [
      view('a'),
      ...[2000, 2000, 2001].map((at) => view('a', at, { site: 'v2', duration: 50 })),
    ];
    const result = run(requests, { policy: 'lru', topology: detour });
    expect(legsOf(result).slice(1)).toEqual(['v1 2000-2100 50', 'v1 2000-2100 50', 'vso 2001-2051 50']);
  });

  it('ends a viewing whose later chunk is refused', () => {
    // The first chunk of a is cached. When its second is due, at 1,100 s, b has booked the link.
    const requests = [view('a', 0, { duration: 100 }), view('a', 1000), view('b', 1050, { duration: 100 })];
    const { summary } = run(requests, { policy: 'lru:chunk=100s', admission: 'reserve' });
    expect(summary).toMatchObject({ reads: 4, hits: 1, refused_requests: 1, unserved_bytes: 900 * MB });
  });

  it('never refuses placement', () => {
    const { summary } = run([view('a')], { policy: 'replicate', admission: 'reserve', link: '1Mbps' });
    expect(summary).toMatchObject({ placement_bytes: 3100 * MB, tlt_bytes: 3100 * MB, harmed_requests: 0 });
  });
});

describe('patience', () => {
  // At half speed the lag reaches 300 s after 600 s, when 300 MB have arrived.
  const slow = { link: '4Mbps' };

  it('ends the stream of a viewer who is five minutes behind', () => {
    const result = run([view('a')], slow);
    expect(legsOf(result)).toEqual(['vso 0-600 300']);
    expect(result.summary).toMatchObject({
      abandoned_requests: 1,
      refused_requests: 0,
      underflows: 1,
      stall_seconds: 300,
      tmt_bytes: 300 * MB,
      access_bytes: 300 * MB,
      unserved_bytes: 700 * MB,
      served_ratio: 0,
    });
  });

  it('lets a transfer go on, and the next viewer hit', () => {
    const result = run([view('a'), view('a', 3000)], { ...slow, policy: 'lru' });
    expect(legsOf(result)).toEqual(['vso 0-2000 1000']);
    expect(result.summary).toMatchObject({ abandoned_requests: 1, hits: 1, unserved_bytes: 700 * MB });
  });

  it('keeps a viewer whose last byte comes just in time', () => {
    const { summary } = run([view('a', 0, { duration: 300 })], slow);
    expect(summary).toMatchObject({ abandoned_requests: 0, underflows: 1, stall_seconds: 300 });
  });

  it('ends every stream of a viewing, and reads no more chunks', () => {
    // The first chunk has 50 MB by 100 s, and then a quarter of the speed: 60 s behind at 113.3 s.
    const result = run([view('a')], { ...slow, policy: 'none:chunk=100s', admission: 'off', patience: 60 });
    expect(flowsOf(result).map(({ finish }) => finish)).toEqual([113.333, 113.333]);
    expect(result.summary).toMatchObject({ reads: 2, abandoned_requests: 1, watched_bytes: 1000 * MB });
    expect(result.summary.access_bytes / MB).toBeCloseTo(50 + 2 * (10 / 3), 4);
  });

  it('frees the booking and the feed of a viewer who leaves', () => {
    const { summary } = run([view('a'), view('b', 601, { duration: 1 })], {
      ...slow,
      policy: 'none:feeds=1',
    });
    expect(summary).toMatchObject({ refused_requests: 0, failed_requests: 0 });
  });

  it('charges the hardware only for what was sent', () => {
    const { operations } = run([view('a')], slow);
    const sent = operations.find(({ site, operation }) => site === 'v1' && operation === 'send');
    expect(sent.bytes / MB).toBeCloseTo(300, 6);
    expect(sent.operations).toBeCloseTo(300, 6);
  });

  it('does not leave belady waiting for a read that will never be made', () => {
    // The second viewer of a leaves at 2,020 s. Its cached chunk 9 is then of no more use, and makes way for b.
    const requests = [
      view('a', 0, { offset: 900 }),
      view('a', 2000),
      view('c', 2400, { duration: 1 }),
      ...[3500, 4000].map((at) => view('b', at, { duration: 1 })),
    ];
    const options = { ...slow, policy: 'belady:chunk=100s', cache: 100 * MB, patience: 10 };
    expect(run(requests, options).summary.hits).toBe(1);
  });
});

describe('reserve', () => {
  const reserve = { admission: 'reserve', link: '24Mbps' };

  it('guarantees each flow its bitrate, and shares the rest among transfers', () => {
    // Of 3 MB/s, 1 is left over. Each transfer has 0.5 of it until the object ends at 200 s, and then a has 2 MB/s.
    const result = replay(
      {
        titles: { ...titles, big: { ...video, size: 5000 * MB } },
        requests: [view('big'), view('a'), view('file')],
      },
      { ...reserve, cache: 2000 * MB },
    );
    expect(legsOf(result).sort()).toEqual(['vso 0-200 100', 'vso 0-5000 5000', 'vso 0-550 1000']);
    expect(result.summary.underflows).toBe(0);
  });

  it('gives a stream to a viewer whom a transfer would keep waiting', () => {
    const result = run([view('a'), view('a', 10), view('a', 10, { offset: 900 })], {
      ...reserve,
      policy: 'lru',
    });
    expect(result.summary).toMatchObject({ delayed_hits: 1, tmt_bytes: 1100 * MB, underflows: 0 });
  });

  it('lets a viewer on a full link keep their place from chunk to chunk', () => {
    const odd = { titles: { a: { size: 100 * MB, bitrate: 1_234_567 } }, requests: [view('a')] };
    const { summary } = replay(odd, { policy: 'none:chunk=7s', admission: 'reserve', link: 1_234_567 });
    expect(summary).toMatchObject({ refused_requests: 0, tmt_bytes: 100 * MB });
  });

  describe('lets nobody stall or leave', () => {
    forEveryPolicy((workload, options) => {
      const { summary } = replay(workload, { ...options, admission: 'reserve', buffer: 0.001 });
      expect(summary).toMatchObject({ stall_seconds: 0, underflows: summary.refused_requests });
    });
  });
});

describe('reserve with no cache is a loss system', () => {
  const REQUESTS = 60_000;
  const MEAN_SECONDS = 600;

  /** The blocking of each class of calls, by the Kaufman-Roberts recursion. */
  function kaufmanRoberts(circuits, classes) {
    const weights = [1];
    for (let busy = 1; busy <= circuits; busy++)
      weights[busy] =
        sum(classes, ({ erlangs, width }) => erlangs * width * (weights[busy - width] ?? 0)) / busy;
    return classes.map(({ width }) => sum(weights.slice(circuits - width + 1)) / sum(weights));
  }

  function erlangB(circuits, erlangs) {
    let blocking = 1;
    for (let circuit = 1; circuit <= circuits; circuit++)
      blocking = (erlangs * blocking) / (circuit + erlangs * blocking);
    return blocking;
  }

  /** Poisson arrivals with uniform holding times. A circuit is 1 Mbps, and class n asks at site n + 1 behind v1. */
  function blockingOf(circuits, classes) {
    const random = randomStream(7, 'calls');
    const erlangs = sum(classes, (each) => each.erlangs);
    let at = 0;
    const requests = Array.from({ length: REQUESTS }, () => {
      at -= (MEAN_SECONDS / erlangs) * Math.log(1 - random());
      const kind = random() * erlangs < classes[0].erlangs ? 0 : 1;
      return { at, title: `t${kind}`, site: `v${kind + 1}`, duration: 2 * MEAN_SECONDS * random() };
    });
    const titles = Object.fromEntries(
      classes.map(({ width }, kind) => [`t${kind}`, { size: 1e10, bitrate: width * 1e6 }]),
    );
    const topology = topologyOf(
      [{}, {}],
      [
        [0, 1, circuits * 1e6],
        [1, 2, Infinity],
      ],
    );
    const options = { policy: 'none', topology, admission: 'reserve', warmup: 2 * HOUR };
    const { sites, summary } = simulate(traceOf({ titles, requests }), options);
    expect(summary).toMatchObject({ stall_seconds: 0, abandoned_requests: 0 });
    return classes.map((_, kind) => sites[kind + 1]);
  }

  /** Refusals come in bursts, which makes their variance about five times that of independent draws. */
  function expectBlocking({ refused_requests: refused, requests }, expected) {
    const standardError = Math.sqrt((5 * expected * (1 - expected)) / requests);
    expect(Math.abs(refused / requests - expected)).toBeLessThan(3 * standardError);
  }

  it.each([
    [10, 7],
    [30, 30],
    [2, 0.5],
  ])("agrees with Erlang's B formula for %i circuits and %f erlangs", (circuits, erlangs) => {
    const [row] = blockingOf(circuits, [{ erlangs, width: 1 }]);
    expectBlocking(row, erlangB(circuits, erlangs));
  });

  it('agrees with the Kaufman-Roberts recursion for two bitrates', () => {
    const classes = [
      { erlangs: 12, width: 1 },
      { erlangs: 4, width: 4 },
    ];
    const expected = kaufmanRoberts(30, classes);
    blockingOf(30, classes).forEach((row, kind) => expectBlocking(row, expected[kind]));
  });
});

describe('the overloaded hours', () => {
  it('are given with their link, also when they are few among many', () => {
    const quiet = Array.from({ length: 2000 }, (_, index) => view('a', index * 1000, { duration: 10 }));
    const crowd = [30.1, 31.5].flatMap((hours) =>
      [0, 1, 2].map(() => view('b', hours * HOUR, { duration: 100 })),
    );
    const requests = [...quiet, ...crowd].sort((x, y) => x.at - y.at);
    expect(run(requests, { warmup: 0 }).overloads).toMatchObject([
      { source: 'vso', destination: 'v1', start: ORIGIN + 30 * HOUR, end: ORIGIN + 32 * HOUR, underflows: 6 },
    ]);
  });
});

it.each([
  [{ admission: 'erlang' }, /--admission erlang: Unknown admission rule "erlang".*overbook/],
  [{ admission: 'overbook:ratio=0' }, /ratio.*above 0/],
  [{ admission: 'reserve:ratio=2' }, /Unknown option "ratio"/],
  [{ patience: 0 }, /--patience.*above 0/],
  [{ policy: 'lru', link: 1 }, /busy 3650 days.*bare number is bits per second/],
])('refuses %o', (options, message) => {
  expect(() => run([view('a')], options)).toThrow(message);
});
