import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { randomStream } from '../../src/base/random.js';
import { DemandClock } from '../../src/policies/coop/demand-clock.js';
import { DemandModel } from '../../src/policies/coop/demand-model.js';
import { RegionalPopularity } from '../../src/policies/coop/regional-popularity.js';
import { TitleRates } from '../../src/policies/coop/title-rates.js';
import { RetentionCurve } from '../../src/policies/coop/retention-curve.js';
import { Units } from '../../src/model/units.js';
import { caseCount } from '../support/full-run.js';
import { randomCase, seeds } from '../support/random-workload.js';
import { flowsOf, replay } from '../support/replay.js';
import { DAY, GB, HOUR, MINUTE, traceOf } from '../support/workload.js';

const BUSY = { days: 4, requestsPerDay: 300 };

describe('coop', () => {
  it('writes no more than its budget on any measured day, also where clocks change', () => {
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
          .filter((day) => day.role === 'vho')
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
      { policy: 'coop:budget=50%', cache: 2 * GB, warmup: 3 * DAY },
    );
    expect(result.chunkHits.map((row) => row.hit_ratio)).toEqual([1, 0, 0]);
  });

  it('stores a title on the strength of what other sites have seen, and counts the messages', () => {
    // Every site is full of a title that it asks for each hour. Most other titles have been asked for once and
    // never again. Then v2 gets its first request for a new one.
    const once = Array.from({ length: 30 }, (_, index) => ({
      at: index * 1800,
      title: `once${index}`,
      site: 'v4',
    }));
    const titles = Object.fromEntries(
      ['old', 'new', ...once.map(({ title }) => title)].map((id) => [id, { size: GB }]),
    );
    const steady = Array.from({ length: 4 * 68 }, (_, index) => ({
      at: index * 900,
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
      const requests = [...once, ...steady, ...before, last].sort((a, b) => a.at - b.at);
      const result = replay(
        { titles, requests },
        { policy: 'coop:budget=unlimited', topology: 'warren', cache: GB },
      );
      const stored = result.flows.filter((flow) => flow.destination === 'v2' && flow.kind === 'transfer');
      return { titles: stored.map((flow) => flow.title), ...result.summary };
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

describe("coop's estimates", () => {
  it('find the watched share of each chunk, among the titles that are long enough to have it', () => {
    const titles = {
      short: { size: 600, bitrate: 8 },
      long: { size: 1200, bitrate: 8 },
      object: { size: 5 },
    };
    const curve = new RetentionCurve(
      new Units(traceOf({ titles, requests: [] }).titles, { measure: 'seconds', length: 600 }),
    );
    for (let round = 0; round < 1000; round++) {
      curve.record(0, 0, 300);
      curve.record(1, 0, 900);
    }
    curve.refit();
    // All play minutes 0 to 5 and half play 5 to 10. All who could play 10 to 15 do, and nobody the rest.
    expect([...curve.share]).toEqual([0.75, 0.75, 0.5, 1].map((share) => expect.closeTo(share, 2)));
  });

  it.each([
    ['the same everywhere', (random) => Math.floor(4 * random()), 0.25],
    ['local', (_, title) => title % 4, 0.92],
  ])('learn that taste is %s, and judge a new title by that', (_, siteOf, share) => {
    const [taste, random] = [new RegionalPopularity(401, 4), randomStream(1, 'taste')];
    const titles = [...Array(400).keys()];
    for (const title of titles)
      for (let count = 0; count < 20; count++) taste.record(title, siteOf(random, title));
    taste.refit(titles, 0);
    taste.record(400, 2);
    // With a prior of p viewings, one viewing gives (1 + p / 4) / (1 + p), and p is held between 1/9 and 99.
    expect(taste.shareOf(400, 2)).toBeCloseTo(share, 1);
  });

  it('learn that silent titles are gone, and get steady ones right', () => {
    // Each title is watched 100 times a day for five days. Ten more begin every day.
    const past = new TitleRates(300);
    const [model, random] = [new DemandModel(past), randomStream(1, 'demand')];
    for (let step = 1; step <= 20 * 400; step++) {
      past.advanceTo(step / 400);
      const newest = Math.floor(step / 40);
      for (let title = Math.max(0, newest - 49); title <= newest; title++)
        if (random() < 0.25) past.record(title);
      if (step % 50 > 0) continue;
      past.rescale();
      model.learn();
    }
    // Title 145 ended twelve hours ago, where plain decay over 1.5 days would still say 72.
    expect(model.rateOf(145)).toBeLessThan(10);
    const young = [185, 186, 187, 188, 189].map((title) => model.rateOf(title));
    expect(young.reduce((sum, rate) => sum + rate) / young.length / 100).toBeCloseTo(1, 0.5);
  });

  it('run slowly through a quiet hour', () => {
    const clock = new DemandClock();
    const daysAfter = (hours, perHour, from) => {
      for (let tick = 0; tick < hours * perHour; tick++) clock.tick(from * HOUR + (tick * HOUR) / perHour);
      return clock.days;
    };
    expect(daysAfter(48, 600, 0)).toBeCloseTo(2, 2);
    const before = daysAfter(1, 60, 48);
    expect(24 * (daysAfter(1, 60, 49) - before)).toBeCloseTo(0.1, 1);
  });
});
