import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { resolveRun } from '../../src/engine/resolve.js';
import { runJob } from '../../src/jobs/job.js';
import { verdictOn } from '../../src/experiments/planning/answers.js';
import { planFrontier } from '../../src/experiments/planning/frontier.js';
import { costOf } from '../../src/experiments/planning/prices.js';
import { bracketOf, nextPoint } from '../../src/experiments/planning/search.js';
import { spaceOf } from '../../src/experiments/planning/sizes.js';
import { allowedUnderflows, parseTargets } from '../../src/experiments/planning/targets.js';
import { simulate } from '../../src/jobs/simulate.js';
import { loadTopology } from '../../src/topology/load.js';
import { libraryBytes } from '../../src/trace/trace.js';
import { generateTrace } from '../../src/trace/workloads/generate.js';
import { DAY, GB, HOUR, traceOf } from '../support/workload.js';

async function plan(trace, axis, { target = 'underflows=0', topology = 'single', anyLinkDown, ...flags }) {
  const network = loadTopology(topology);
  const options = {
    trace,
    targets: parseTargets([target]),
    space: spaceOf(axis, flags, libraryBytes(trace)),
    configOf: ({ cache, link }) => resolveRun(trace, network, { policy: 'lru', ...flags, cache, link }),
    anyLinkDown,
    threads: 1,
  };
  const { answers, runs } = await planFrontier(options);
  return { ...answers[0], answers, runs, verdict: verdictOn(options, answers[0]) };
}

/** 1,000 s long. */
const FILM = { size: GB, bitrate: 8e6 };

/** Ten films in turn, one an hour, for three days. */
const cycle = traceOf({
  titles: Object.fromEntries(Array.from({ length: 10 }, (_, n) => [n, FILM])),
  requests: Array.from({ length: 72 }, (_, n) => ({ at: n * HOUR, title: `${n % 10}` })),
});

/** One viewer at each of `sites`, all at once, each with a film of their own. */
function together(sites) {
  return traceOf({
    titles: Object.fromEntries(sites.map((_, n) => [n, FILM])),
    requests: sites.map((site, n) => ({ at: 0, title: `${n}`, site })),
  });
}

const STREAMS = { policy: 'none', link: '1Mbps..100Mbps:step=1Mbps' };

describe('a plan for a cycle of titles under lru', () => {
  it('needs room for the whole cycle when every miss underflows', async () => {
    const flags = { cache: '1GB..20GB:step=1GB', link: '4Mbps', warmup: DAY };
    const { trial, below, result } = await plan(cycle, 'cache', flags);
    expect([trial.cache, result.summary.underflows]).toEqual([10 * GB, 0]);
    expect([below.cache, below.summary.underflows]).toEqual([9 * GB, 48]);
  });

  // 24 GB a day go through a cache of c GB, which lasts 3000 / 1.5 / 365.25 x c / 24 = 0.228c years.
  it('finds the cache that lasts long enough', async () => {
    const { trial, verdict } = await plan(cycle, 'cache', {
      cache: '1GB..9GB:step=1GB',
      target: 'ssd-life=1y',
    });
    expect(trial.cache).toBe(5 * GB);
    expect(verdict).toContain('One step below, 4 GB misses: SSD life 0.9126 years');
  });

  it('gives the nearest miss when none lasts long enough', async () => {
    const { result, verdict } = await plan(cycle, 'cache', {
      cache: '1GB..9GB:step=1GB',
      target: 'ssd-life=3y',
    });
    expect(result).toBeUndefined();
    expect(verdict).toMatch(
      /cannot be met by a cache from 1 GB to 9 GB.* 9 GB caches .*SSD life 2.053 years/,
    );
  });

  it('looks below a largest cache that only wears out: one that holds nothing lasts for ever', async () => {
    const { trial, verdict } = await plan(cycle, 'cache', {
      cache: '0..9GB:step=1GB',
      target: 'ssd-life=3y',
    });
    expect(trial.cache).toBe(0);
    expect(verdict).toContain('the smallest cache of the range');
  });
});

describe('a plan for simultaneous streams of 8 Mbps', () => {
  const five = together(Array(5).fill('v1'));

  it('needs their sum', async () => {
    const { trial, below, runs, tried } = await plan(five, 'link', STREAMS);
    expect([trial.link, below.link, below.summary.underflows]).toEqual([40e6, 39e6, 5]);
    expect(runs).toBe(new Set(tried).size);
  });

  it.each([
    ['peak=50%', 80e6],
    ['p95=80%', 50e6],
  ])('keeps to %s', async (target, link) => {
    expect((await plan(five, 'link', { ...STREAMS, target })).trial.link).toBe(link);
  });

  //  vso - v1 - v2
  //   |          |
  //   v4 ------ v3
  it('needs twice as much on a ring with a link down', async () => {
    const trace = together(['v1', 'v2', 'v3', 'v4']);
    const ring = { ...STREAMS, topology: 'warren' };
    expect((await plan(trace, 'link', ring)).trial.link).toBe(16e6);
    const { trial, result, verdict } = await plan(trace, 'link', { ...ring, anyLinkDown: true });
    expect(trial.link).toBe(32e6);
    expect(verdict).toMatch(/31 Mbps misses: 4 underflows with (vso-v1|v4-vso) down/);
    expect(result.config.outages).toHaveLength(1);
  });

  it('never counts failed requests as meeting a target', async () => {
    const { result, verdict } = await plan(five, 'link', { ...STREAMS, anyLinkDown: true });
    expect(result).toBeUndefined();
    expect(verdict).toContain('5 failed requests with vso-v1 down');
  });
});

describe('a plan for a cable workload', () => {
  const trace = generateTrace('cable', { settings: { days: 3, requests: 6000, titles: 150 } });
  const underflowsAt = ({ cache, link }) =>
    simulate(trace, { policy: 'lru', cache, link }).summary.underflows;

  it.each([
    ['link', { cache: '10%' }],
    ['cache', { link: '100Mbps' }],
  ])(
    'meets the target at the %s found and misses it a step below, by runs of their own',
    async (axis, flags) => {
      const { answers } = await plan(trace, axis, {
        ...flags,
        topology: 'warren',
        target: 'underflows=0.5%',
      });
      const { values } = spaceOf(axis, flags, libraryBytes(trace));
      for (const { trial, below, result } of answers) {
        expect(values.indexOf(trial[axis]) - values.indexOf(below[axis])).toBe(1);
        expect(underflowsAt(trial)).toBe(result.summary.underflows);
        expect(result.summary.underflows).toBeLessThanOrEqual(30);
        expect(underflowsAt(below)).toBeGreaterThan(30);
      }
    },
  );

  it('stops a run exactly when it passes the most underflows', async () => {
    const options = { policy: 'lru:chunk=300s', cache: '10%', link: '20Mbps', warmup: DAY };
    const { config, summary } = simulate(trace, options);
    expect(summary.underflows).toBeGreaterThan(0);
    const run = (maxUnderflows) => runJob({ trace, config, maxUnderflows });
    expect((await run(summary.underflows)).result.summary).toEqual(summary);
    expect((await run(summary.underflows - 1)).failure.stopped).toBe(true);
  });
});

describe('the search', () => {
  it('tries no size twice and ends at the bottom or beside a miss, whatever the verdicts', () => {
    const verdicts = fc.array(fc.constantFrom('meets', 'falls-short', 'misses'), {
      minLength: 1,
      size: 'medium',
    });
    fc.assert(
      fc.property(verdicts, (all) => {
        const sizes = all.map((_, point) => point + 1);
        const path = [];
        for (let point; (point = nextPoint(sizes, path)) !== undefined;) {
          expect(path.map((step) => step.point)).not.toContain(point);
          path.push({ point, verdict: all[point] });
        }
        const { high, low } = bracketOf(path);
        expect(high === undefined).toBe(all.at(-1) === 'misses');
        if (high) expect(low?.point ?? -1).toBe(high.point - 1);
        expect(low?.verdict).not.toBe('meets');
      }),
    );
  });
});

describe('sizes and targets', () => {
  it('steps finely through what is sought, and coarsely through the rest', () => {
    expect(spaceOf('cache', { cache: '97GB..12%', link: '1Gbps..12Gbps,unlimited' }, 1000 * GB)).toEqual({
      axis: 'cache',
      values: [97, 98, 99, 100, 110, 120].map((size) => size * GB),
      rows: [1e9, 2e9, 5e9, 10e9, 12e9, Infinity].map((link) => ({ link })),
    });
  });

  it.each(['2TB..1TB', '1..8TB', '1TB..unlimited', '1TB..2TB:step=0', '1TB..2TB:step=1', '1TB,', '1Gbps'])(
    'refuses --cache %s',
    (cache) => expect(() => spaceOf('cache', { cache }, GB)).toThrow(/^--cache: /),
  );

  it('reads underflows as a count or a share', () => {
    const allowed = (...given) => allowedUnderflows(parseTargets(given), 10_000);
    expect([allowed(), allowed('underflows=7'), allowed('underflows=0.29%')]).toEqual([10, 7, 29]);
  });

  it.each(['underflows=0.5', 'peak=90', 'ssd-life=5d', 'speed=1'])('refuses --target %s', (target) =>
    expect(() => parseTargets([target])).toThrow(/^--target: /),
  );
});

it("prices a parent's cache with those of the VHOs", () => {
  expect(costOf(loadTopology('two-level'), { cache: 100, link: 1 })).toBe(100 * (4 * 4 + 12) + 5 + 2);
});
