import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { randomStream } from '../../../src/base/random.js';
import { LinkCosts } from '../../../src/policies/coop/link-costs.js';
import { WriteBudget } from '../../../src/policies/coop/write-budget.js';
import { caseCount } from '../../support/full-run.js';
import { randomCase, seeds, topologyOf } from '../../support/random-workload.js';
import { flowsOf, replay } from '../../support/replay.js';
import { DAY, GB, HOUR, MINUTE } from '../../support/workload.js';

const BUSY = { days: 5, requestsPerDay: 300 };

/** Evenly spaced requests for a title, from day `from` to day `to`. */
function steady(title, perDay, { site = 'v1', from = 0, to = 6, ...rest } = {}) {
  const count = Math.round(perDay * (to - from));
  return Array.from({ length: count }, (_, index) => ({
    at: (from + index / perDay) * DAY,
    title,
    site,
    ...rest,
  }));
}

/** Replays lists of requests. By default titles are objects of 1 GB, stored whole, and writes are free. */
function play(lists, { titleOf = () => ({ size: GB }), titles = {}, ...options } = {}) {
  const requests = lists.flat().sort((a, b) => a.at - b.at);
  const catalog = { ...Object.fromEntries(requests.map(({ title }) => [title, titleOf(title)])), ...titles };
  return replay(
    { titles: catalog, requests },
    { policy: 'coop:chunk=off,budget=unlimited', warmup: 0, ...options },
  );
}

const storedAt = (site, result) =>
  flowsOf(result)
    .filter((flow) => flow.kind !== 'stream' && flow.destination.split(',').includes(site))
    .map((flow) => flow.title);

const range = (length) => [...Array(length).keys()];

describe('coop', () => {
  it('writes no more than its budget on any day after the first filling, also where clocks change', () => {
    let nearlySpent = 0;
    fc.assert(
      fc.property(seeds, fc.constantFrom(0, 0.4 * DAY, DAY), (seed, warmup) => {
        const { topology, workload } = randomCase(seed, BUSY);
        const spring = { timezone: 'Europe/Oslo', origin: Date.UTC(2024, 2, 29) / 1000 };
        const { siteDaily } = replay(
          { ...workload, ...spring },
          { policy: 'coop:chunk=10MB,budget=15%', topology, warmup },
        );
        const shares = siteDaily
          .filter((day) => day.role === 'vho' && day.day > 1)
          .map((day) => day.written_bytes / day.cache_bytes);
        expect(Math.max(...shares)).toBeLessThanOrEqual(0.15);
        nearlySpent += shares.filter((share) => share > 0.11).length;
      }),
      { numRuns: caseCount(8) },
    );
    expect(nearlySpent).toBeGreaterThan(10);
  });

  it('makes the same decisions up to a moment, whatever comes after it', () => {
    const cut = 2 * DAY + 10 * MINUTE;
    function differingFutures(policy, seed) {
      const { topology, workload } = randomCase(seed, BUSY);
      const other = randomCase(seed + 1, BUSY).workload.requests.filter(({ at }) => at >= cut);
      // The viewers who are still watching now leave at once, and others come for other titles.
      const past = workload.requests
        .filter(({ at }) => at < cut)
        .map((request) => ({
          ...request,
          duration: Math.min(request.duration ?? Infinity, cut - request.at),
        }));
      const changed = {
        ...workload,
        requests: [...past, ...other.map((request) => ({ ...request, site: 'v1' }))],
      };
      // On unlimited links, the length of a stream that reaches past the cut changes nothing before it.
      return [workload, changed].map((log) =>
        flowsOf(replay(log, { policy, topology, link: 'unlimited', warmup: 0 }))
          .filter(({ start }) => start < cut - 0.001)
          .map(({ title, chunk, kind, source, destination, start }) =>
            [start, title, chunk, kind, source, destination].join(),
          )
          .sort(),
      );
    }
    for (const seed of [1, 2, 3, 4, 5]) {
      const [first, second] = differingFutures('coop:chunk=10MB,budget=100%', seed);
      expect(second).toEqual(first);
      expect(first.filter((flow) => flow.includes('transfer')).length).toBeGreaterThan(50);
    }
    // The same check catches a policy that looks ahead.
    const [first, second] = differingFutures('belady:chunk=10MB', 1);
    expect(second).not.toEqual(first);
  });

  it('keeps the opening of a title that viewers leave early', () => {
    // Ten-minute chunks of 1 GB, and room for two. Nine in ten viewers of either title leave after ten minutes.
    const film = { size: 3 * GB, bitrate: (8 * GB) / 600 };
    const requests = Array.from({ length: 200 }, (_, index) => ({
      at: index * 35 * MINUTE,
      title: 'ab'[index % 2],
      duration: index % 20 < 2 ? 1800 : 600,
    }));
    const result = replay(
      { titles: { a: film, b: film }, requests },
      { policy: 'coop:chunk=1GB,budget=50%', cache: 2 * GB, warmup: 3 * DAY },
    );
    expect(result.chunkHits.map((row) => row.hit_ratio)).toEqual([1, 0, 0]);
  });

  it('stores a title on the strength of what other sites have seen, and counts the messages', () => {
    // Every site is full of a title that it asks for twice an hour. Most other titles have been asked for once and
    // never again. Then v2 gets its first request for a new one.
    const once = Array.from({ length: 30 }, (_, index) => ({
      at: index * 1800,
      title: `once${index}`,
      site: 'v4',
    }));
    const titles = Object.fromEntries(
      ['old', 'new', ...once.map(({ title }) => title)].map((id) => [id, { size: GB }]),
    );
    const old = Array.from({ length: 8 * 68 }, (_, index) => ({
      at: index * 450,
      title: 'old',
      site: `v${1 + (index % 4)}`,
    }));
    const rage = Array.from({ length: 300 }, (_, index) => ({
      at: 68 * HOUR + index * 10,
      title: 'new',
      site: `v${[1, 3, 4][index % 3]}`,
    }));
    const storedAtV2 = (before) => {
      const last = { at: 69 * HOUR - 1, title: 'new', site: 'v2' };
      const requests = [...once, ...old, ...before, last].sort((a, b) => a.at - b.at);
      const result = replay(
        { titles, requests },
        { policy: 'coop:chunk=off,budget=unlimited', topology: 'warren', cache: GB },
      );
      return { titles: storedAt('v2', result), ...result.summary };
    };
    expect(storedAtV2([]).titles).toEqual(['old']);
    expect(storedAtV2(rage).titles).toEqual(['old', 'new']);
    // One report for each viewing, and one update for each copy that is listed or unlisted.
    const { directory_updates, requests, written_bytes, evictions } = storedAtV2(rage);
    expect(directory_updates).toBe(requests + written_bytes / GB + evictions);
  });

  it('refuses a budget that is no share', () => {
    const workload = { titles: { a: { size: 1 } }, requests: [{ at: 0, title: 'a' }] };
    expect(() => replay(workload, { policy: 'coop:budget=20' })).toThrow(/like 20%/);
    expect(replay(workload, { policy: 'coop:budget=0%', cache: 'unlimited' }).summary.written_bytes).toBe(0);
  });
});

describe("coop's choice of what to keep", () => {
  it('replaces a title only by one that is clearly more wanted', () => {
    const stored = (perDay) =>
      storedAt('v1', play([steady('a', 500), steady('b', perDay, { from: 1 })], { cache: GB }));
    expect(stored(560)).toEqual(['a']);
    expect(stored(800)).toEqual(['a', 'b']);
  });

  it('drops a title that has gone quiet, however popular it was', () => {
    const lists = [
      steady('hit', 1000, { to: 2 }),
      steady('b', 200, { to: 12 }),
      steady('c', 50, { from: 1, to: 12 }),
    ];
    expect(storedAt('v1', play(lists, { cache: 2 * GB }))).toEqual(['hit', 'b', 'c']);
  });

  it("goes by the site's own share of a title's viewings", () => {
    const lists = [
      steady('local', 100),
      steady('remote', 400, { site: 'v4' }),
      steady('remote', 20, { from: 1 }),
    ];
    expect(storedAt('v1', play(lists, { topology: 'warren', cache: GB }))).toEqual(['local']);
  });

  it('gives up a title at once when a neighbour stores it too', () => {
    // In a chain, v10 is ten hops from the VSO and one from v11. A copy at v11 leaves v10's a tenth of its worth.
    const caches = range(11).map((vho) => ({ cacheBytes: vho < 9 ? 0 : 2 * GB }));
    const topology = topologyOf(
      caches,
      range(11).map((site) => [site, site + 1, Infinity]),
    );
    const at = (title, perDay, from) => steady(title, perDay, { site: 'v10', from, to: 0.1 });
    const lists = [
      at('a', 8000, 0),
      at('b', 2000, 0),
      at('c', 2000, 0.02),
      [{ at: 0.09 * DAY, title: 'a', site: 'v11' }],
    ];
    const [replaced] = flowsOf(play(lists, { topology })).filter(
      ({ title, kind }) => title === 'c' && kind === 'transfer',
    );
    expect(replaced.start / DAY).toBeCloseTo(0.09, 2);
  });

  describe('for a neighbour', () => {
    // vso - v1 - v2, where only v1 has a cache, for one title.
    const topology = topologyOf(
      [{ cacheBytes: GB }, { cacheBytes: 0 }],
      [
        [0, 1, Infinity],
        [1, 2, Infinity],
      ],
    );
    const stored = (atV1, atV2) => {
      const shared = [steady('shared', atV1, { from: 1 }), steady('shared', atV2, { from: 1, site: 'v2' })];
      return storedAt('v1', play([steady('own', 500), ...shared], { topology }));
    };

    it('counts the viewings of one that watches a title less', () => {
      expect(stored(500, 400)).toEqual(['own', 'shared']);
    });

    it('leaves a title to one that watches it more', () => {
      expect(stored(200, 900)).toEqual(['own']);
    });
  });

  it('uses free space when demand is thin', () => {
    // Each of 500 titles is watched once in ten days, and only half way, so storing doubles the first fetch.
    const random = randomStream(1, 'thin');
    const requests = range(3000).map(() => ({
      at: 60 * DAY * random(),
      title: `t${Math.floor(500 * random())}`,
      duration: 300,
    }));
    const titleOf = () => ({ size: GB, bitrate: (8 * GB) / 600 });
    const { summary } = play([requests], { titleOf, policy: 'coop:chunk=off', cache: '1TB' });
    // Storing every title at once fetches 500 GB, and streaming all viewings 1,500 GB.
    expect(summary.tlt_bytes).toBeLessThan(540 * GB);
  });

  it('does not fetch an hour to play a minute of a title that will not be watched again', () => {
    const requests = range(3000).map((index) => ({
      at: (index * DAY) / 300,
      title: `t${index}`,
      duration: 60,
    }));
    const titleOf = () => ({ size: GB, bitrate: (8 * GB) / HOUR });
    expect(play([requests], { titleOf, cache: 20 * GB, warmup: 6 * DAY }).summary.written_bytes).toBe(0);
  });
});

describe("coop's use of the links", () => {
  it('copies a unit that passes on its way to another cache', () => {
    const result = play(
      [
        [
          { at: 0, title: 'a', site: 'v2' },
          { at: HOUR, title: 'a', site: 'v1' },
        ],
      ],
      { topology: 'warren' },
    );
    expect(result.flows.map(({ source, destination }) => [source, destination])).toEqual([['vso', 'v1,v2']]);
    expect(result.summary).toMatchObject({
      hits: 1,
      tmt_bytes: GB,
      upstream_fill_bytes: GB,
      tlt_bytes: 2 * GB,
      written_bytes: 2 * GB,
    });
  });

  it('counts the receiver of a transfer as a holder, in valuing a copy in transit', () => {
    // Site 1 is three hops from the VSO, which is site 0, and one from site 2.
    const from = (site, links) => ({ site, hops: links.length, route: { links } });
    const candidates = [from(2, [3]), from(0, [0, 1, 2])];
    const peers = { sources: { candidatesOf: () => candidates }, directory: { holds: (site) => site === 0 } };
    const costs = new LinkCosts(
      peers,
      range(4).map(() => ({ capacityBps: 1 })),
    );
    expect([costs.saved(1, 1, 0), costs.saved(1, 1, 0, 2), costs.saved(1, 2, 0, 2)]).toEqual([3, 1, 0]);
  });

  // On the ring vso-v1-v2-v3-v4, v1 wants a title that is one hop away at the VSO and two hops away at v3.
  it.each([
    ['takes a detour round the busiest link', { busy: 30, bps: 1e9 }, 'v3'],
    ['takes the shortest route if that link is idle', { busy: 0, bps: 1e9 }, 'vso'],
    ['takes the shortest route if that link is fast', { busy: 30, bps: 1e12 }, 'vso'],
    [
      'obeys source=least-loaded, which sees idle links',
      { busy: 30, bps: 1e9, source: 'least-loaded' },
      'vso',
    ],
  ])('%s', (_, { busy, bps, source = 'nearest' }, expected) => {
    const links = range(5).map((site) => [site, (site + 1) % 5, site === 0 ? bps : 1e9]);
    const topology = topologyOf(
      range(4).map(() => ({ cacheBytes: 100 * GB })),
      links,
    );
    const others = range(busy).map((index) => ({ at: index * MINUTE, title: `t${index}` }));
    const wanted = [
      { at: 0, title: 'a', site: 'v3' },
      { at: 1.5 * DAY, title: 'a' },
    ];
    const { flows } = play([others, wanted], { topology, policy: `coop:chunk=off,source=${source}` });
    expect(flows.at(-1)).toMatchObject({ title: 'a', source: expected });
  });
});

describe("coop's write budget", () => {
  it("is saved for the evening's hits", () => {
    // Each morning 60 new titles get 3 requests each, and each evening 10 get 40. A day's budget is 20 titles.
    const lists = range(10).flatMap((day) => [
      ...range(60).map((n) => steady(`m${day}.${n}`, 30, { from: day + n / 200, to: day + n / 200 + 0.1 })),
      ...range(10).map((n) =>
        steady(`e${day}.${n}`, 200, { from: day + 0.7 + n / 200, to: day + 0.9 + n / 200 }),
      ),
    ]);
    const { summary } = play(lists, { policy: 'coop:chunk=off', cache: 100 * GB, warmup: 6 * DAY });
    // Spent on the first 20 titles of the day, it would give 40 hits in 580.
    expect(summary.hit_ratio).toBeGreaterThan(0.5);
  });

  it('puts no price on a write when it is unlimited', () => {
    const budget = new WriteBudget(Infinity, () => DAY);
    expect([budget.allows(0, GB), budget.price]).toEqual([true, 0]);
  });

  const oneDay = range(10).map((n) => steady(`t${n}`, 200, { from: n / 1000, to: 0.9 }));

  it('lets a one-day log fill the cache', () => {
    const { summary } = play(oneDay, { policy: 'coop:chunk=off', cache: 10 * GB });
    expect(summary).toMatchObject({ tlt_bytes: 10 * GB, written_bytes: 10 * GB });
  });

  it('is named in the notes when it runs out on an overloaded ring', () => {
    const titleOf = () => ({ size: GB, bitrate: (8 * GB) / HOUR });
    const lists = [...oneDay, ...range(10).map((n) => steady(`u${n}`, 200, { from: 1.2, to: 1.9 }))];
    const notes = (budget, link) =>
      play(lists, { titleOf, policy: `coop:chunk=off,budget=${budget}`, cache: 10 * GB, link }).notes.join();
    expect(notes('20%', '50Mbps')).toMatch(/The write budget ran out at v1/);
    expect(notes('20%', '10Gbps')).not.toMatch(/budget/);
    expect(notes('unlimited', '5Mbps')).toMatch(/overloaded(?!.*budget)/);
  });
});

describe("coop's night fill", () => {
  // A viewer at v1 watches one episode each evening.
  const evenings = range(5).map((day) => ({ at: day * DAY + 20 * HOUR, title: `e${day}` }));
  const episodes = (release) =>
    Object.fromEntries(
      range(5).map((episode) => [`e${episode}`, { size: GB, series: 's', episode, release }]),
    );
  const filled = (lists, titles, options) =>
    play(lists, { titles, policy: 'coop:chunk=off,fill=2h..6h', ...options });

  it("brings a series' next episodes to where it is watched, in the window", () => {
    const result = filled([evenings], episodes(0), { topology: 'warren' });
    expect(result.summary).toMatchObject({ hits: 4, tmt_bytes: GB });
    const placed = flowsOf(result).filter(({ kind }) => kind === 'multicast');
    const firstNight = placed.filter(({ title, start }) => title !== 'e0' && start < 2 * DAY);
    expect(firstNight.map(({ title, destination }) => `${title} ${destination}`)).toEqual([
      'e1 v1',
      'e2 v1',
      'e3 v1',
      'e4 v1',
    ]);
    expect(placed.every(({ start }) => start % DAY >= 2 * HOUR && start % DAY < 6 * HOUR)).toBe(true);
  });

  it('cannot bring an episode that is not known to be released', () => {
    expect(filled([evenings], episodes(undefined)).summary).toMatchObject({ hits: 0, placement_bytes: 0 });
  });

  it('stops spreading titles once it has learned that they get no second request', () => {
    const random = randomStream(1, 'once');
    const once = range(1600).map((n) => ({ at: 40 * DAY * random(), title: `t${n}`, site: 'v4' }));
    const placed = flowsOf(filled([once], {}, { topology: 'warren' })).filter(
      ({ kind }) => kind === 'multicast',
    );
    const placedIn = (from, to) =>
      placed.filter(({ start }) => start >= from * DAY && start < to * DAY).length;
    // There are 40 new titles a day.
    expect(placedIn(0, 3)).toBeGreaterThan(40);
    expect(placedIn(30, 40)).toBeLessThan(20);
  });
});
