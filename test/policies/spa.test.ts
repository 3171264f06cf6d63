import { describe, expect, it } from 'vitest';
import { topologyOf } from '../support/random-workload.js';
import { flowsOf, replay } from '../support/replay.js';
import { DAY, GB, HOUR, MB, MINUTE } from '../support/workload.js';

/** Section 8 alone: only the multicasts of each epoch fill the caches, by the paper's forecast. */
const SPA = 'spa:first-day=empty,multicast-new=off,new-titles=off';

/** `counts` are by site and then title. */
const requestsAt = (at, counts) =>
  Object.entries(counts).flatMap(([site, byTitle]) =>
    Object.entries(byTitle).flatMap(([title, count]) => Array(count).fill({ at, site, title })),
  );
const sized = (sizes) => Object.fromEntries(Object.entries(sizes).map(([id, size]) => [id, { size }]));
const multicastsOf = (result) => flowsOf(result).filter(({ kind }) => kind === 'multicast');
const sentOf = (result) => multicastsOf(result).map(({ title, destination }) => `${title}>${destination}`);

describe('the example in section 8 of Carbunar et al.', () => {
  // The paper's V0 and V1 are v1 and v2. Every byte costs the same to fetch, so a penalty goes by requests x size,
  // and these counts give 12 times the paper's penalties: 5, 6 and 3 at v1, and 6, 8 and 5 at v2.
  const titles = sized({ i1: 6, i2: 4, i3: 4 });
  const demand = { v1: { i1: 10, i2: 18, i3: 9 }, v2: { i1: 12, i2: 24, i3: 15 } };
  const everything = { i1: 1, i2: 1, i3: 1 };
  const probes = requestsAt(DAY + 7 * HOUR, { v1: everything, v2: everything });
  const run = (cache, before) =>
    replay(
      { titles, requests: [...before, ...requestsAt(7 * HOUR, demand), ...probes] },
      { policy: SPA, topology: 'star:2', link: 'unlimited', cache, warmup: DAY + 6 * HOUR },
    );

  it('ranks I2, I1 and I3, whose global penalties are 14, 11 and 8', () => {
    expect(sentOf(run(14, []))).toEqual(['i2>v1,v2', 'i1>v1,v2', 'i3>v1,v2']);
  });

  // The epoch before leaves the caches full, as the example finds them.
  const before = requestsAt(HOUR, { v1: { i1: 1, i2: 1 }, v2: { i1: 1, i3: 1 } });

  it('ends with I1 and I2 at both sites', () => {
    const streams = flowsOf(run(10, before)).filter(({ kind }) => kind === 'stream');
    expect(streams.map(({ title, destination }) => `${title}>${destination}`)).toEqual(['i3>v1', 'i3>v2']);
  });

  // The paper evicts I3 at once. By penalty per byte I1 goes first (6/6 against 5/4), and then displaces I3 (6 > 5).
  it('sends I2 and I1 to the second site, and I3 to neither', () => {
    expect(sentOf(run(10, before))).toEqual(['i2>v2', 'i1>v2']);
  });
});

describe('a multicast', () => {
  it('is charged once to each link of the tree to the sites that admit it', () => {
    // vso - v1 - v2 - v3 - v4 - vso. Only v1, v2 and v4 have a forecast, and v2 is reached through v1.
    const requests = [
      ...requestsAt(HOUR, { v1: { a: 1 }, v2: { a: 1 }, v4: { a: 1 } }),
      ...requestsAt(DAY + HOUR, { v2: { a: 1 } }),
    ];
    const { summary, links } = replay(
      { titles: sized({ a: GB }), requests },
      { policy: SPA, topology: 'warren', warmup: DAY },
    );
    const used = links.filter(({ bytes }) => bytes > 0);
    expect(
      Object.fromEntries(used.map((link) => [`${link.source}>${link.destination}`, link.bytes])),
    ).toEqual({
      'vso>v1': GB,
      'v1>v2': GB,
      'vso>v4': GB,
    });
    expect(summary).toMatchObject({
      hits: 1,
      tmt_bytes: 0,
      tlt_bytes: 3 * GB,
      placement_bytes: 3 * GB,
      written_bytes: 3 * GB,
    });
  });

  it("competes with a viewer's stream", () => {
    // Alone on the 1 MB/s link, the 0.8 MB/s stream would take 50 s. At half the link its 40 MB take 80 s, in
    // which the multicast moves 40 MB too; its other 60 MB take 60 s.
    const titles = { a: { size: 100 * MB }, b: { size: 40 * MB, bitrate: 6.4e6 } };
    const requests = [
      { at: HOUR, title: 'a' },
      { at: DAY, title: 'b' },
      { at: DAY + HOUR, title: 'a' },
    ];
    const result = replay({ titles, requests }, { policy: SPA, link: 8e6, warmup: DAY });
    expect(Object.fromEntries(flowsOf(result).map(({ kind, finish }) => [kind, finish - DAY]))).toEqual({
      stream: 80,
      multicast: 140,
    });
    expect(result.summary.underflows).toBe(1);
    expect(result.summary.stall_seconds).toBeCloseTo(30, 6);
  });
});

describe('spa', () => {
  it('streams every miss, even with free space', () => {
    const requests = requestsAt(HOUR, { v1: { a: 3 } });
    const { summary } = replay({ titles: sized({ a: 10 }), requests }, { policy: SPA });
    expect(summary).toMatchObject({ hits: 0, written_bytes: 0, tmt_bytes: 30 });
  });

  it('with first-day=lru is LRU on day 0, and stores no miss after it', () => {
    // c displaces b, the less recent. d has no history, and is streamed both times.
    const requests = [
      ...[...'abaca'].map((title, at) => ({ at: 23 * HOUR + at, title })),
      ...[...'ddacb'].map((title, at) => ({ at: DAY + at, title })),
    ];
    const result = replay(
      { titles: sized({ a: 1, b: 1, c: 1, d: 1 }), requests },
      { policy: 'spa:first-day=lru,multicast-new=off', cache: 2 },
    );
    expect(
      flowsOf(result)
        .map(({ kind, title }) => `${kind} ${title}`)
        .join(),
    ).toBe('transfer a,transfer b,transfer c,stream d,stream d,stream b');
  });

  it.each([
    ['6d', 0],
    ['7d', 1],
  ])('by default stores the misses of day 0 only under a week of warm-up: %s', (warmup, hits) => {
    // The VSO would send a on day 1 as well, but it is down by then.
    const requests = [0, 8 * DAY].map((at) => ({ at, title: 'a' }));
    const { summary } = replay(
      { titles: sized({ a: 1 }), requests },
      { policy: 'spa', warmup, fail: ['vso:at=1h'] },
    );
    expect(summary.hits).toBe(hits);
  });

  it.each(['abc', 'cab', 'bca'])('sends equal titles, requested in the order %s, latest first', (order) => {
    const requests = [...order].map((title, at) => ({ at, title })).concat({ at: DAY, title: 'a' });
    const result = replay({ titles: sized({ a: 1, b: 1, c: 1 }), requests }, { policy: SPA });
    expect(multicastsOf(result).map(({ title }) => title)).toEqual([...order].reverse());
  });

  it('replaces an unfinished schedule, and lets its multicast arrive first', () => {
    // Each title takes 400 s to send, so the second epoch begins during b, and c is never offered.
    const topology = topologyOf([{ cacheBytes: GB }], [[0, 1, 8e3]]);
    const size = { size: 400e3, bitrate: 8 };
    const requests = [
      ...requestsAt(0, { v1: { a: 3, b: 2, c: 1 } }),
      ...requestsAt(10 * MINUTE, { v1: { d: 1 } }),
      ...requestsAt(DAY + HOUR, { v1: { a: 1 } }),
    ].map((request) => ({ ...request, duration: 1 }));
    const result = replay(
      { titles: { a: size, b: size, c: size, d: size }, requests },
      { policy: `${SPA},epoch=10min`, topology },
    );
    expect(
      multicastsOf(result).map(({ title, start, finish }) => [title, start - DAY, finish - DAY]),
    ).toEqual([
      ['a', 0, 400],
      ['b', 400, 800],
      ['d', 800, 1200],
    ]);
  });
});

describe('a new title under spa', () => {
  const titles = sized({ a: 1, b: 1, m: 1, n: 1 });
  const at = (time, counts) => requestsAt(time, { v1: counts });
  /** The titles that miss when each of `probes` is requested at `time`. */
  function missesAt(time, probes, requests, options) {
    const all = [...requests, ...[...probes].map((title) => ({ at: time, title }))].sort(
      (x, y) => x.at - y.at,
    );
    return flowsOf(replay({ titles, requests: all }, { policy: 'spa', cache: 1, ...options }))
      .filter(({ kind, start }) => kind === 'stream' && start === time)
      .map(({ title }) => title)
      .join('');
  }

  it('is multicast to every site by its first request, from day 1', () => {
    // vso - v1 - v2 - v3 - v4 - vso: the tree to all four has four links. a, on day 0, is streamed over one.
    const requests = [...at(23 * HOUR, { a: 1 }), ...requestsAt(DAY + HOUR, { v2: { n: 1 }, v3: { n: 1 } })];
    const result = replay({ titles, requests }, { policy: 'spa:new-titles=off', topology: 'warren' });
    expect(sentOf(result)).toEqual(['n>v1,v2,v3,v4']);
    expect(result.summary).toMatchObject({ hits: 2, tmt_bytes: 1, placement_bytes: 4, tlt_bytes: 5 });
  });

  it('takes the place of the lowest penalty, however high', () => {
    const requests = [...at(HOUR, { a: 9, b: 8 }), ...at(DAY + HOUR, { n: 1 })];
    expect(missesAt(DAY + 2 * HOUR, 'abn', requests, { cache: 2 })).toBe('b');
  });

  it('is kept until the next epoch, even from a newer title', () => {
    const requests = [...at(0, { a: 1 }), ...at(DAY + HOUR, { n: 1 }), ...at(DAY + 2 * HOUR, { m: 5 })];
    expect(missesAt(DAY + 5 * HOUR, 'mn', requests)).toBe('m');
    expect(missesAt(DAY + 6 * HOUR, 'mn', requests)).toBe('n');
  });

  // At 6:00 on day 1, a's forecast is its requests from 6:00 to 12:00 on day 0.
  it.each([
    [3, 3, 'a'], // 2 requests x 6 h / 3 h = 4
    [3, 5, 'n'],
    [0.5, 11, 'a'], // 2 requests x 6 h / 1 h = 12
    [0.5, 13, 'n'],
  ])('with two requests in its %d h, against a forecast of %d, leaves %s out', (age, forecast, missed) => {
    const requests = [
      ...at(0, { a: 1 }),
      ...at(7 * HOUR, { a: forecast }),
      ...at(DAY + (6 - age) * HOUR, { n: 2 }),
    ];
    expect(missesAt(DAY + 7 * HOUR, 'an', requests)).toBe(missed);
    expect(missesAt(DAY + 7 * HOUR, 'an', requests, { policy: 'spa:new-titles=off' })).toBe('n');
  });

  it('is forecast from the days for which it has existed', () => {
    // At 6:00 on day 3, a's forecast is 3. n is 25 h old and its forecast is 4, or 4 x 0.25 / 0.45 over all three days.
    const requests = [
      ...[0, 1, 2].flatMap((day) => at(day * DAY + 7 * HOUR, { a: 3 })),
      ...at(2 * DAY + 5 * HOUR, { n: 1 }),
      ...at(2 * DAY + 8 * HOUR, { n: 4 }),
    ];
    expect(missesAt(3 * DAY + 7 * HOUR, 'an', requests)).toBe('a');
    expect(missesAt(3 * DAY + 7 * HOUR, 'an', requests, { policy: 'spa:new-titles=off' })).toBe('n');
  });

  it('is forecast 0 once no site has requested it for a day', () => {
    // At 6:00 on day 2, the weights give a 10 x 0.1 / 0.35 and b 1 x 0.25 / 0.35.
    const requests = [...at(0, { a: 1, b: 1 }), ...at(7 * HOUR, { a: 10 }), ...at(DAY + 7 * HOUR, { b: 1 })];
    const elsewhere = requestsAt(DAY + 20 * HOUR, { v2: { a: 1 } });
    const missed = (more, policy) =>
      missesAt(2 * DAY + 7 * HOUR, 'ab', [...requests, ...more], { policy, topology: 'star:2' });
    expect(missed([], 'spa')).toBe('a');
    expect(missed(elsewhere, 'spa')).toBe('b');
    expect(missed([], 'spa:new-titles=off')).toBe('b');
  });

  it('is sent a chunk at a time, from the chunk that was asked for', () => {
    // A chunk is 10 s of video, and takes 5 s to send.
    const film = { size: 30 * MB, bitrate: 8e6 };
    const requests = [...at(0, { a: 1 }), { at: DAY + HOUR, title: 'n', offset: 10 }];
    const result = replay(
      { titles: { a: { size: 1 }, n: film }, requests },
      { policy: 'spa:chunk=10s', link: 16e6 },
    );
    const sent = multicastsOf(result).filter(({ title }) => title === 'n');
    expect(sent.map(({ chunk, start }) => [chunk, start - DAY - HOUR])).toEqual([
      [1, 0],
      [2, 5],
      [0, 10],
    ]);
    expect(result.summary.underflows).toBe(0);
  });
});
