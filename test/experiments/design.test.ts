import { describe, expect, it } from 'vitest';
import { resolveRun } from '../../src/engine/resolve.js';
import { componentsOf } from '../../src/experiments/planning/offers.js';
import { designOutcome } from '../../src/experiments/planning/outcomes.js';
import { Samples } from '../../src/experiments/planning/samples.js';
import { parseTargets } from '../../src/experiments/planning/targets.js';
import { simulate } from '../../src/jobs/simulate.js';
import { randomStream } from '../../src/base/random.js';
import { loadTopology } from '../../src/topology/load.js';
import { growTrace } from '../../src/trace/growth.js';
import { sampleTrace } from '../../src/trace/sample.js';
import { libraryBytes } from '../../src/trace/trace.js';
import { generateTrace } from '../../src/trace/workloads/generate.js';
import { oneIn, slowTest } from '../support/full-run.js';
import { DAY, GB, HOUR, sum, traceOf } from '../support/workload.js';

async function plan(
  trace,
  {
    topology = 'single',
    policies = ['lru'],
    target = 'underflows=0',
    prices,
    run,
    years = 5,
    margin = 0,
    downs = [],
    exhaustive,
    ...flags
  },
) {
  const network = loadTopology(topology);
  const outcome = await designOutcome(
    {
      trace,
      targets: parseTargets([target]),
      components: componentsOf(network, flags, libraryBytes(trace), prices),
      configOf: (policy) => resolveRun(trace, network, { policy, ...run }),
      ...{ policies, years, margin, downs, exhaustive, threads: 1 },
    },
    { targets: target, network, notes: [] },
  );
  const of = (kind) => outcome.designs.find(({ row }) => row.kind === kind);
  const sizes = (kind) => of(kind)?.components.map((row) => row.cache_bytes ?? row.capacity_bps);
  return { ...outcome, of, sizes, row: of('chosen')?.row };
}

/** 1,000 s long. */
const FILM = { size: GB, bitrate: 8e6 };
const films = (count) => Object.fromEntries(Array.from({ length: count }, (_, n) => [n, FILM]));

/** One viewer at each of `sites`, all at once, each with a film of their own. */
const together = (sites) =>
  traceOf({
    titles: films(sites.length),
    requests: sites.map((site, n) => ({ at: 0, title: `${n}`, site })),
  });

/** Ten films in turn, one an hour, for three days. */
const cycle = traceOf({
  titles: films(10),
  requests: Array.from({ length: 72 }, (_, n) => ({ at: n * HOUR, title: `${n % 10}` })),
});

const STREAMS = { policies: ['none'], ports: '1Mbps..100Mbps:step=1Mbps' };

describe('a design', () => {
  it('gives each link the size of its own streams, in few runs', async () => {
    const { sizes, facts, of } = await plan(together(['v1', 'v1', 'v1', 'v1', 'v1', 'v2', 'v3', 'v3']), {
      ...STREAMS,
      topology: 'star:4',
      prices: { link: 1000 },
    });
    expect(sizes('chosen').slice(4)).toEqual([40e6, 8e6, 16e6, 1e6]);
    expect(of('chosen').row.cost).toBe(65);
    expect(
      sizes('equal-links')
        .slice(4)
        .every((size, _, [first]) => size === first && size >= 40e6),
    ).toBe(true);
    expect(facts.search_runs).toBeLessThan(1000);
  });

  slowTest('carries every stream the other way round the ring when a link is down', async () => {
    // Links: vso-v1, v1-v2, v2-vso. v1 has three viewers and v2 has one.
    const { sizes } = await plan(together(['v1', 'v1', 'v1', 'v2']), {
      ...STREAMS,
      ports: '8Mbps..40Mbps:step=8Mbps',
      topology: 'ring:2',
      downs: [0, 1, 2],
    });
    expect(sizes('chosen').slice(2)).toEqual([32e6, 24e6, 32e6]);
  });

  it('buys the larger disk once the years would wear out the smaller', async () => {
    // 5 GB under lru misses every hour, and writes 24 GB a day: 4.8 overwrites. The default SSD takes 2,000, or 1.14
    // years. 10 GB holds every film, and writes nothing after the warm-up.
    const flags = { disks: '5GB=10,10GB=35', run: { warmup: '1d' } };
    const [short, long] = await Promise.all([3, 5].map((years) => plan(cycle, { ...flags, years })));
    expect(short.row).toMatchObject({
      total_cache_bytes: 5e9,
      cost: 30,
      disk_cost: 10,
      replacement_cost: 20,
    });
    expect(long.row).toMatchObject({ total_cache_bytes: 10e9, cost: 35, replacement_cost: 0 });
  });

  it('sizes a link that carries something only in the warm-up', async () => {
    // Four films at once on two days. 12 Mbps, overbooked twice, stores three on the first, and streams the other.
    const requests = [0, DAY].flatMap((at) => ['0', '1', '2', '3'].map((title) => ({ at, title })));
    const { sizes } = await plan(traceOf({ titles: films(4), requests }), {
      topology: 'star:4',
      find: 'link',
      run: { warmup: '1d' },
    });
    expect(sizes('chosen').slice(4)).toEqual([12e6, 1e6, 1e6, 1e6]);
  });

  it('says when a cold start set the size, and only then', async () => {
    const flags = { ports: '20Mbps=1,40Mbps=2' };
    const trace = together(['v1', 'v1', 'v1', 'v1']);
    const cold = await plan(trace, flags);
    expect([cold.row.cost, cold.of('warm-start').row.cost]).toEqual([2, 1]);
    expect(cold.notes).toEqual([expect.stringContaining('A cold start set the size')]);
    expect((await plan(trace, { ...flags, policies: ['none'] })).notes).toEqual([]);
  });

  it('shows how the largest misses when nothing meets the targets', async () => {
    const { chosen, designs } = await plan(together(['v1', 'v1']), { ...STREAMS, ports: '8Mbps,10Mbps' });
    expect(chosen).toBeUndefined();
    expect(designs.map(({ row }) => row)).toMatchObject([
      { meets: 0, total_link_bps: 10e6, miss: '2 underflows' },
    ]);
  });

  it('has the link of Erlang B under reserve with no cache', async () => {
    const erlangB = (load, servers) =>
      servers === 0 ? 1 : 1 / (1 + servers / (load * erlangB(load, servers - 1)));
    // Ten erlangs block 3.6% on 15 channels, 2.2% on 16 and 1.3% on 17.
    expect([erlangB(10, 15) > 0.029, erlangB(10, 16) < 0.029]).toEqual([true, true]);
    const random = randomStream(1, 'erlang');
    let at = 0;
    const requests = Array.from({ length: 20_000 }, () => ({
      at: (at -= 100 * Math.log(1 - random())),
      title: '0',
    }));
    const { sizes } = await plan(traceOf({ titles: films(1), requests }), {
      policies: ['none'],
      ports: '8Mbps..400Mbps:step=8Mbps',
      target: 'underflows=2.9%',
      run: { admission: 'reserve' },
    });
    expect(sizes('chosen')[1]).toBe(16 * 8e6);
  });
});

const small = (seed, sites) =>
  generateTrace('cable', { seed, settings: { requests: 400, titles: 30, days: 3, sites } });

function withSizes(network, caches, links) {
  return {
    ...network,
    sites: network.sites.map((site, at) => (at === 0 ? site : { ...site, cacheBytes: caches[at - 1] })),
    links: network.links.map((link, at) => ({ ...link, capacityBps: links[at] })),
  };
}

describe('on a case small enough to enumerate', () => {
  const DISKS = [
    [2e9, 10],
    [8e9, 45],
    [20e9, 120],
  ];
  const PORTS = [
    [10e6, 40],
    [25e6, 70],
    [60e6, 150],
  ];
  const tuples = (offers, count) =>
    count === 0 ? [[]] : tuples(offers, count - 1).flatMap((rest) => offers.map((offer) => [...rest, offer]));
  const text = (offers) => offers.map((offer) => offer.join('=')).join();

  it.each(
    oneIn(
      6,
      [1, 2, 3].flatMap((seed) => ['star:2', 'ring:2'].map((topology) => [seed, topology])),
    ),
  )('the plan for seed %i on %s costs what the cheapest of all designs does', async (seed, topology) => {
    const [trace, network, policies] = [small(seed, 2), loadTopology(topology), ['lru', 'lfu']];
    const costs = policies.flatMap((policy) =>
      tuples(DISKS, 2).flatMap((disks) =>
        tuples(PORTS, network.links.length).flatMap((ports) => {
          const sized = withSizes(network, ...[disks, ports].map((offers) => offers.map(([size]) => size)));
          const { summary, sites } = simulate(trace, { topology: sized, policy, warmup: '1d' });
          const wear = sum(
            disks.map(([, price], at) => price * Math.ceil(5 / (sites[at + 1].ssd_life_years ?? 5))),
          );
          return summary.underflows <= 2 ? wear + sum(ports, ([, price]) => price) : [];
        }),
      ),
    );
    const { row } = await plan(trace, {
      topology,
      policies,
      disks: text(DISKS),
      ports: text(PORTS),
      target: 'underflows=2',
      run: { warmup: '1d' },
    });
    expect(row.cost).toBe(Math.min(...costs));
  });
});

describe('the margin', () => {
  slowTest('holds on the samples that it names, and on nine of ten seeds that it never saw', async () => {
    const settings = { requests: 4000, titles: 60, days: 4 };
    const run = { warmup: '1d' };
    const flags = {
      topology: 'warren',
      target: 'underflows=0.5%',
      prices: { cache: 100, link: 500 },
      margin: 30,
      run,
    };
    const { chosen, of, row } = await plan(generateTrace('cable', { settings }), flags);
    const replayed = (seed, network) =>
      simulate(generateTrace('cable', { seed, settings }), { topology: network, policy: 'lru', ...run })
        .summary;
    const holds = (seed) =>
      (({ underflows, requests }) => underflows <= 0.005 * requests)(replayed(seed, chosen));
    const { samples } = of('chosen');
    expect(samples.slice(1).map(({ seed }) => replayed(seed, chosen).underflows)).toEqual(
      samples.slice(1).map(({ underflows }) => underflows),
    );
    expect(new Set(samples.map(({ seed }) => seed)).size).toBe(1 + row.samples + 15);
    expect([2, 3, 4, 5, 6, 7, 8, 9, 10, 11].filter(holds).length).toBeGreaterThanOrEqual(9);
    expect(of('no-margin').row.held_samples).toBeLessThan(25);
    expect(row.cost).toBeLessThanOrEqual(of('equal-links')?.row.cost ?? row.cost);
  });

  it('enlarges a design that another seed overloads', async () => {
    const flags = {
      policies: ['none'],
      ports: '3.7Mbps..370Mbps:step=3.7Mbps',
      run: { admission: 'reserve' },
      margin: 4,
    };
    const { row, of, chosen } = await plan(small(1, 1), flags);
    // Nobody is refused if the link has the bitrates of the busiest moment of every sample.
    const peakOf = (seed) => {
      const {
        titles,
        requests: { start, title, duration },
      } = small(seed ?? 1, 1);
      const ends = start.map(
        (at, n) => at + Math.min(duration[n], (8 * titles.sizeBytes[title[n]]) / titles.bitrateBps[title[n]]),
      );
      return Math.max(
        ...start.map((now) =>
          [...title].reduce(
            (bps, id, n) => bps + (start[n] <= now && now < ends[n] ? titles.bitrateBps[id] : 0),
            0,
          ),
        ),
      );
    };
    const peaks = of('chosen')
      .samples.filter(({ unseen }) => !unseen)
      .map(({ seed }) => peakOf(seed));
    expect(Math.max(...peaks)).toBeGreaterThan(peaks[0] + 3.7e6);
    expect(chosen.links[0].capacityBps).toBe(3.7e6 * Math.ceil(Math.max(...peaks) / 3.7e6 - 1e-9));
    expect(row).toMatchObject({ held_samples: peaks.length - 1, unseen_samples: 2 });
  });

  it('draws a generated trace anew with its sample and its growth', () => {
    const changed = (trace) => growTrace(sampleTrace(trace, 0.5), 2, 7);
    const samples = new Samples(changed(small(1, 2)), { topology: loadTopology('star:2'), seed: 1 });
    expect(samples.traceOf(3).requests).toEqual(changed(small(samples.seedOf(3), 2)).requests);
  });

  it('resamples a log by its nearby days, and keeps each label at its site', () => {
    // Day d has title d: once in the morning from one label, and three times at once in the evening from another.
    const requests = Array.from({ length: 12 }, (_, day) =>
      [8, 20, 20, 20].map((hour) => ({
        at: day * DAY + hour * HOUR,
        title: `${day}`,
        site: hour === 8 ? 'north' : 'south',
      })),
    ).flat();
    const log = traceOf({ titles: films(12), requests });
    const samples = new Samples(log, { topology: loadTopology('star:2'), seed: 1 });
    expect(samples.method).toBe('days');
    const moves = [1, 2, 3, 4, 5].flatMap((sample) => {
      const { start, title, site } = samples.traceOf(sample).requests;
      expect([start[0], start.at(-1)]).toEqual([log.requests.start[0], log.requests.start.at(-1)]);
      expect([...site.codes]).toEqual(requests.map((request) => (request.site === 'north' ? 1 : 2)));
      expect(Math.max(...start.map((at, n) => Math.abs(at - log.requests.start[n])))).toSatisfy(
        (most) => most > 0 && most <= 900,
      );
      expect(start[5]).toBe(start[7]);
      return [...title].map((drawn, n) => drawn - Math.floor(n / 4));
    });
    expect([...new Set(moves)].sort((a, b) => a - b)).toEqual([-3, -2, -1, 0, 1, 2, 3]);
  });
});

describe('offers', () => {
  const offers = (flags, prices, topology = 'single') =>
    componentsOf(loadTopology(topology), flags, 1e12, prices).map((component) => component.offers);

  it('take their own price, or else that of --price, and lose any that a larger one undercuts', () => {
    expect(
      offers({ ports: '10Gbps=900,1Gbps,2Gbps=950', disks: '10%..20%:step=100GB' }, { link: 500 }),
    ).toEqual([
      [{ size: 1e11 }, { size: 2e11 }],
      [
        { size: 1e9, price: 500 },
        { size: 1e10, price: 900 },
      ],
    ]);
  });

  it('leave a parent its size when --cache is one size', () => {
    expect(offers({ cache: '1TB' }, {}, 'two-level').slice(3, 5)).toEqual([
      [{ size: 1e12 }],
      [{ size: 12e12 }],
    ]);
    expect(offers({ disks: '1TB' }, {}, 'two-level')[4]).toEqual([{ size: 1e12 }]);
  });

  it.each([
    [{ ports: '1Gbps=5,10Gbps' }, '10 Gbps has no price'],
    [{ ports: '1Gbps=5,1Gbps=6' }, 'two prices'],
    [{ ports: '1Gbps=-5' }, '--ports: "-5" is too small'],
    [{ ports: '1Gbps..2Gbps=5' }, 'gives a range one price'],
    [{ ports: '1Gbps,unlimited' }, 'cannot be bought'],
    [{ ports: '1Gbps', link: '1Gbps' }, 'not both'],
  ])('refuse %o', (flags, message) => expect(() => offers(flags)).toThrow(message));
});
