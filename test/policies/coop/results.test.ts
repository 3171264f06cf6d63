// coop's traffic against that of strong rivals with the same chunks, on small workloads and seeds that it was not tuned on.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { generateTrace, readTrace, simulate } from '../../../src/index.js';
import { slowTest } from '../../support/full-run.js';

const data = process.env.VODRING_DATA;

const runner = (trace, options) => (policy, cache) =>
  simulate(trace, { policy, cache, link: '100Gbps', ...options }).summary;
const cable = (titles) => generateTrace('cable', { seed: 21, settings: { titles, requests: 364 * titles } });

describe('on cable', () => {
  it('carries a quarter less than W-TinyLFU, and writes within its budget', () => {
    const run = runner(cable(150));
    const [own, rival] = ['coop', 'wtinylfu'].map((name) => run(`${name}:chunk=500MB`, '33%'));
    expect(own.tlt_bytes).toBeLessThan(0.75 * rival.tlt_bytes);
    expect(own.blt_bytes).toBeLessThan(0.75 * rival.blt_bytes);
    expect(own.overwrite_per_day).toBeLessThanOrEqual(0.2);
  });

  slowTest('does not churn a full cache by night fill', () => {
    const run = runner(cable(300));
    const [plain, filled] = ['', ',fill=2h..6h'].map((fill) => run(`coop:chunk=500MB${fill}`, '33%'));
    expect(filled.placement_bytes).toBeGreaterThan(0);
    expect(filled.tlt_bytes).toBeLessThan(1.1 * plain.tlt_bytes);
  });

  slowTest('is no worse for a larger budget or cache', () => {
    const run = runner(cable(300));
    const byBudget = ['5%', '20%', 'unlimited'].map((budget) =>
      run(`coop:chunk=500MB,budget=${budget}`, '33%'),
    );
    const byCache = [run('coop:chunk=500MB', '10%'), byBudget[1], run('coop:chunk=500MB', '60%')];
    for (const runs of [byBudget, byCache])
      for (const step of [1, 2]) expect(runs[step].tlt_bytes).toBeLessThan(1.01 * runs[step - 1].tlt_bytes);
  });
});

it('keeps up with cc on catchup when writes are free, by the viewers who are on their way', () => {
  const trace = generateTrace('catchup', { seed: 21, settings: { days: 8, releases: 5 } });
  const run = runner(trace, { topology: 'single', warmup: '4d' });
  const [own, rival] = ['coop:chunk=10min,budget=unlimited', 'cc:chunk=10min'].map((policy) =>
    run(policy, '20%'),
  );
  expect(own.tlt_bytes).toBeLessThan(1.05 * rival.tlt_bytes);
});

it.runIf(data).each(['10%', '33%'])(
  'carries less than chunked LRU on the set-top log, with a cache of %s',
  async (cache) => {
    const [log, catalog] = ['viewings', 'catalog'].map((name) => join(data, 'set-top', `${name}.csv.gz`));
    const run = runner((await readTrace([log], { catalog, timezone: 'Asia/Shanghai' })).trace);
    const [own, rival] = ['coop', 'lru:chunk=125MB'].map((policy) => run(policy, cache));
    expect(own.tlt_bytes).toBeLessThan(rival.tlt_bytes);
    expect(own.blt_bytes).toBeLessThan(0.9 * rival.blt_bytes);
  },
);
