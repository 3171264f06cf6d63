import { describe, expect, it } from 'vitest';
import { resolveRun } from '../../src/engine/resolve.js';
import { runSimulation } from '../../src/engine/run.js';
import { simulate } from '../../src/jobs/simulate.js';
import { definePolicy } from '../../src/policies/plugin.js';
import { cacheAudit } from '../support/cache-audit.js';
import { forEveryPolicy } from '../support/every-policy.js';
import { randomCase, topologyOf } from '../support/random-workload.js';
import { flowsOf, replay } from '../support/replay.js';
import { DAY, HOUR, MB, sum, traceOf } from '../support/workload.js';

/** Episodes of 100 s at 1 MB/s, and a film like them. */
const video = { size: 100 * MB, bitrate: 8e6 };
const episodes = (release) =>
  Object.fromEntries(
    [1, 2, 3].map((episode) => [`e${episode}`, { ...video, series: 's', episode, release }]),
  );
const RELEASED = { ...episodes(-DAY), film: video };

/** vso - v1 - v2, where each link carries `bps`. */
const line = (bps, cacheBytes = 1000 * MB) =>
  topologyOf(
    [{ cacheBytes }, { cacheBytes }],
    [
      [0, 1, bps],
      [1, 2, bps],
    ],
  );

/** Each viewing is `[at, title, more]`. */
function play(viewings, { titles = RELEASED, ...options } = {}) {
  const requests = viewings.map(([at, title, more]) => ({ at, title, ...more }));
  return replay({ titles, requests }, { policy: 'lru:prefetch=20s', topology: line(Infinity), ...options });
}

const fetchedAhead = (result) =>
  flowsOf(result)
    .filter(({ kind }) => kind === 'multicast')
    .map(
      ({ title, chunk, source, destination, start, finish }) =>
        `${title}/${chunk} ${source}>${destination} ${start}-${finish}`,
    );

const megabytes = ({ summary }) => [summary.prefetch_bytes / MB, summary.unwatched_prefetch_bytes / MB];

describe('fetching ahead', () => {
  it('brings the whole next episode where titles are not cut, and counts what is not watched', () => {
    const result = play([
      [0, 'e1'],
      [100, 'e2', { duration: 30 }],
      [200, 'e2', { offset: 20, duration: 20 }],
    ]);
    expect(fetchedAhead(result)).toEqual(['e2/0 vso>v1 0-0', 'e3/0 vso>v1 100-100']);
    // The first 40 s of e2 are watched, and nothing of e3.
    expect(megabytes(result)).toEqual([200, 160]);
    expect(result.summary).toMatchObject({
      hits: 2,
      tmt_bytes: 100 * MB,
      placement_bytes: 200 * MB,
      written_bytes: 300 * MB,
    });
  });

  it('brings the chunks that begin in the opening, one at a time', () => {
    const policy = 'lru:chunk=10s,prefetch=25s';
    const result = play(
      [
        [0, 'e1', { duration: 10 }],
        [0.5, 'e1', { duration: 1 }],
        [50, 'e2', { duration: 40 }],
      ],
      { policy, topology: line(80e6) },
    );
    // The link carries 10 MB/s, and the first chunk shares it with the viewer's own.
    expect(fetchedAhead(result).slice(0, 3)).toEqual([
      'e2/0 vso>v1 0-2',
      'e2/1 vso>v1 2-3',
      'e2/2 vso>v1 3-4',
    ]);
    expect(result.summary).toMatchObject({ reads: 6, hits: 4, first_time_misses: 2 });
    expect(megabytes(result)).toEqual([60, 30]);
  });

  it('counts a copy that is evicted unread, and a later miss of it as a first-time miss', () => {
    const viewings = [
      [0, 'e2', { duration: 1 }],
      [10, 'e2'],
      [20, 'film'],
      [200, 'e3'],
    ];
    const result = play(viewings, { cache: 200 * MB });
    expect(megabytes(result)).toEqual([100, 100]);
    expect(result.summary).toMatchObject({ hits: 1, first_time_misses: 3 });
  });

  it('counts a copy on the day of its fetch, and as watched if a peer reads it', () => {
    const result = play([
      [DAY - 10, 'e2'],
      [DAY + 10, 'e3', { site: 'v2', duration: 25 }],
    ]);
    expect(result.daily.map((day) => [day.prefetch_bytes / MB, day.unwatched_prefetch_bytes / MB])).toEqual([
      [100, 75],
      [0, 0],
    ]);
  });

  it('takes the source that a miss would', () => {
    const viewings = [
      [0, 'e3', { site: 'v1' }],
      [10, 'e2', { site: 'v2' }],
    ];
    expect(fetchedAhead(play(viewings))).toEqual(['e3/0 v1>v2 10-10']);
    expect(fetchedAhead(play(viewings, { policy: 'lru:prefetch=1s,source=origin' }))).toEqual([
      'e3/0 vso>v2 10-10',
    ]);
  });

  it('fills a parent on the way, from which the next site takes it', () => {
    const result = play(
      [
        [0, 'e2'],
        [10, 'e2', { site: 'v3' }],
      ],
      { topology: 'two-level', link: 'unlimited', policy: 'lru:prefetch=1s,source=origin' },
    );
    expect(fetchedAhead(result)).toEqual(['e3/0 vso>p1,v1 0-0', 'e3/0 p1>v3 10-10']);
    expect(result.summary).toMatchObject({
      origin_bytes: 200 * MB,
      placement_bytes: 300 * MB,
      prefetch_bytes: 200 * MB,
    });
  });

  it('under source=hash fills the pointer VHO once, for the viewers of every site', () => {
    const viewings = [
      [0, 'e2'],
      [1, 'e2', { site: 'v2' }],
      [200, 'e3', { duration: 10 }],
      [201, 'e3', { site: 'v2', offset: 80 }],
    ];
    const result = play(viewings, { policy: 'lru:prefetch=1s,source=hash' });
    expect(megabytes(result)).toEqual([100, 70]);
    expect(result.summary.origin_bytes).toBe(200 * MB);
  });

  it('waits for the release date', () => {
    expect(
      fetchedAhead(
        play(
          [
            [10, 'e1'],
            [60, 'e1'],
          ],
          { titles: episodes(50) },
        ),
      ),
    ).toEqual(['e2/0 vso>v1 60-60']);
  });

  it.each([0, 'repeat'])('with no date waits for a request somewhere, under --warmup %s', (warmup) => {
    // In 200 MB, the two films leave nothing of a first pass.
    const titles = { ...episodes(undefined), film: video, other: video };
    const viewings = [
      [0, 'e1'],
      [200, 'e2', { site: 'v2' }],
      [400, 'e1'],
      [600, 'film'],
      [800, 'other'],
    ];
    const result = play(viewings, {
      titles,
      warmup,
      cache: 200 * MB,
      policy: 'lru:prefetch=1s,source=origin',
    });
    expect(fetchedAhead(result)).toEqual(['e2/0 vso>v1 400-400']);
  });
});

describe('the policy decides:', () => {
  it('a pinned unit is no victim', () => {
    expect(megabytes(play([[0, 'e2']], { cache: 100 * MB }))).toEqual([0, 0]);
    expect(megabytes(play([[0, 'e2']], { cache: 100 * MB, policy: 'lru:prefetch=1s,pin=off' }))).toEqual([
      100, 100,
    ]);
  });

  it('on a tie, a unit that was fetched ahead is as recent as a read', () => {
    // All three have one request. e1 displaces the film, which is older than e3.
    const viewings = [
      [0, 'film'],
      [200, 'e2'],
      [400, 'other'],
      [600, 'e3'],
    ];
    const options = { titles: { ...RELEASED, other: video }, cache: 300 * MB, policy: 'lfu:prefetch=1s' };
    expect(play(viewings, options).summary.hits).toBe(1);
  });

  it('one that admits by past requests declines an episode without any, and the run says so', () => {
    const result = play(
      [
        [0, 'e1'],
        [100, 'e1'],
      ],
      { policy: 'second-hit:prefetch=1s' },
    );
    expect(megabytes(result)).toEqual([0, 0]);
    expect(result.notes.join()).toMatch(/Nothing was fetched ahead: .* declined/);
  });

  it('belady makes room only for an episode that will be read before its victim', () => {
    const ahead = (third) =>
      megabytes(
        play(
          [
            [0, 'film'],
            [200, 'e2'],
            [400, third],
          ],
          { cache: 200 * MB, policy: 'belady:prefetch=1s' },
        ),
      );
    expect([ahead('e3'), ahead('film')]).toEqual([
      [100, 0],
      [0, 0],
    ]);
  });

  it("a plug-in's own option of the same name stays its own", () => {
    const seen = [];
    const create = (_, { prefetch }) => (seen.push(prefetch), { makeRoom() {} });
    const plugins = [definePolicy({ name: 'mine', options: { prefetch: 3 }, create })];
    expect(megabytes(play([[0, 'e1']], { policy: 'mine:prefetch=5', plugins }))).toEqual([0, 0]);
    expect(seen).toEqual([5, 5]);
  });

  it('a plug-in can turn the shared option on by default', () => {
    const plugins = [
      definePolicy({ name: 'mine', sharedDefaults: { prefetch: '1s' }, create: () => ({ makeRoom() {} }) }),
    ];
    const ahead = (policy) => megabytes(play([[0, 'e1']], { policy, plugins }))[0];
    expect([ahead('mine'), ahead('mine:prefetch=off')]).toEqual([100, 0]);
  });
});

describe('on a busy or broken network', () => {
  it('nothing is fetched over a route with no room', () => {
    const ahead = (ratio) =>
      megabytes(play([[0, 'e2']], { topology: line(8e6), admission: `overbook:ratio=${ratio}` }));
    expect([ahead(1.5), ahead(2)]).toEqual([
      [0, 0],
      [100, 100],
    ]);
  });

  it('under reserve, it books nothing and harms nobody', () => {
    const result = play(
      [
        [0, 'e2'],
        [1, 'film'],
      ],
      { topology: line(16e6), admission: 'reserve' },
    );
    expect(result.summary).toMatchObject({ harmed_requests: 0, prefetch_bytes: 100 * MB });
  });

  it('a viewer who comes early plays from the transfer', () => {
    const { summary } = play(
      [
        [0, 'e2'],
        [5, 'e3'],
      ],
      { topology: line(80e6) },
    );
    expect(summary).toMatchObject({ delayed_hits: 1, underflows: 0, unwatched_prefetch_bytes: 0 });
  });

  it.each([
    // The two transfers have 5 MB/s each for 4 s.
    ['vso-v1:at=4s', 20],
    ['vso-v1:at=4s,for=10s', 100],
  ])('only the bytes that arrive count, with --fail %s', (failure, bytes) => {
    const result = play(
      [
        [0, 'e2'],
        [100, 'film', { duration: 0 }],
      ],
      { topology: line(80e6), fail: [failure] },
    );
    expect(megabytes(result)).toEqual([bytes, bytes]);
    expect(result.summary.placement_bytes).toBe(bytes * MB);
  });

  it('a site that is down fetches nothing', () => {
    expect(megabytes(play([[10, 'e1']], { fail: ['v1:at=0s'] }))).toEqual([0, 0]);
  });
});

it('says why a trace without series, or a sample, cannot be fetched ahead', () => {
  expect(play([[0, 'film']], { titles: { film: video } }).notes.join()).toMatch(/the trace has no series/);
  const sample = {
    ...traceOf({ titles: RELEASED, requests: [{ at: 0, title: 'e1' }] }),
    provenance: { sample: 0.5 },
  };
  expect(() => simulate(sample, { policy: 'lru:prefetch=1s', topology: 'single' })).toThrow(
    /sample .* lacks most next episodes/,
  );
});

/** The workload's titles as two series, of which a third have release dates. */
function inSeries({ titles, requests }) {
  const entries = Object.entries(titles).map(([id, title], index) => {
    const release = index % 3 === 0 ? index * 3 * HOUR : undefined;
    return [id, { ...title, series: `s${index % 2}`, episode: index, release }];
  });
  return { titles: Object.fromEntries(entries), requests };
}

describe('fetching ahead keeps the rules of caches, and conserves bytes,', () => {
  const failures = ['v1-v2:at=10min,for=5min', 'v2:at=1d10min,for=10min'];

  forEveryPolicy(
    (workload, { topology, ...options }) => {
      const trace = traceOf(inSeries(workload));
      const more = options.policy.includes('45s')
        ? { fail: failures }
        : { admission: options.seed % 2 ? 'reserve' : 'off' };
      const config = resolveRun(trace, topology, { ...options, ...more, recordFlows: true });
      const { summary, flows, sites } = runSimulation(trace, config, undefined, {
        observe: (clock, units) => cacheAudit(clock, units, config),
      });
      const placements = flows.filter(({ kind }) => kind === 'multicast');
      const placed = sum(placements, ({ bytes, destination }) => bytes * destination.split(',').length);
      expect(summary.placement_bytes).toBe(placed);
      if (!/^(spa|replicate)/.test(options.policy)) expect(summary.prefetch_bytes).toBe(placed);
      if (/^(lru|lfu|fifo|gds|lhd)/.test(options.policy)) expect(placed).toBeGreaterThan(0);
      for (const site of sites) {
        expect(site.unwatched_prefetch_bytes).toBeGreaterThanOrEqual(0);
        expect(site.unwatched_prefetch_bytes).toBeLessThanOrEqual(site.prefetch_bytes);
        expect(site.prefetch_bytes).toBeLessThanOrEqual(site.placement_bytes);
      }
    },
    [':prefetch=60s', ':prefetch=100s,chunk=45s'],
  );
});

it.each([
  ['source=nearest', 'two-level'],
  ['source=path', 'two-level'],
  ['source=hash', 'two-level'],
  ['source=hash', 'warren'],
])('keeps its counts in order with %s on %s, through failures', (source, topology) => {
  for (const [seed, admission] of [
    [1, 'reserve'],
    [2, 'overbook'],
  ]) {
    const { titles, requests } = inSeries(randomCase(seed).workload);
    const workload = { titles, requests: requests.filter(({ site }) => site !== 'v5') };
    const fail = ['v1-v2:at=10min,for=5min', 'v2:at=1d10min,for=10min'];
    const options = { topology, cache: '200MB', link: '10Mbps', admission, fail, seed, warmup: 0 };
    const { summary, sites, flows } = replay(workload, {
      policy: `lru:prefetch=100s,chunk=45s,${source}`,
      ...options,
    });
    const vhos = sites.filter(({ role }) => role === 'vho');
    const toVhos = flows.filter(({ kind, destination }) => kind === 'multicast' && /v\d/.test(destination));
    expect(summary.prefetch_bytes).toBe(sum(toVhos, ({ bytes }) => bytes));
    expect(vhos.map((site) => site.prefetch_bytes)).toEqual(vhos.map((site) => site.placement_bytes));
    expect(summary.unwatched_prefetch_bytes).toBeGreaterThan(0);
    expect(summary.unwatched_prefetch_bytes).toBeLessThan(summary.prefetch_bytes);
  }
});

it('does not depend on later requests', () => {
  for (const seed of [1, 2, 3]) {
    const { topology, workload } = randomCase(seed, { churn: true });
    const { titles, requests } = inSeries(workload);
    const firstDay = (log) =>
      flowsOf(replay({ titles, requests: log }, { policy: 'lru:prefetch=60s', topology, warmup: 0 }))
        .filter(({ kind, start }) => kind === 'multicast' && start < 12 * HOUR)
        .map(({ title, destination, start }) => [title, destination, start]);
    const whole = firstDay(requests);
    expect(whole.length).toBeGreaterThan(0);
    expect(firstDay(requests.filter(({ at }) => at < 12 * HOUR))).toEqual(whole);
  }
});
