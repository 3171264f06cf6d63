import { describe, expect, it } from 'vitest';
import { runSimulation } from '../../src/engine/run.js';
import { generateTrace, simulate } from '../../src/index.js';
import { configOf } from '../../src/store/runs.js';
import { growTrace } from '../../src/trace/growth.js';
import { scratchStore } from '../store/fixtures.js';
import { objects, replay } from '../support/replay.js';
import { GB, HOUR } from '../support/workload.js';

const cable = generateTrace('cable', { settings: { days: 2, requests: 600, titles: 40 } });
const FILM = { titles: { film: { size: GB, bitrate: 8e6 } }, requests: [{ at: 0, title: 'film' }] };

describe('a bitrate factor', () => {
  it('makes a title larger and no longer', () => {
    const { summary, flows } = replay(FILM, { policy: 'none', bitrateFactor: 4 });
    expect(summary.tlt_bytes).toBeCloseTo(4 * GB, -1);
    expect(flows[0].finish - flows[0].start).toBeCloseTo(1000);
  });

  it('overloads a link that was enough', () => {
    // 1,000 s of 12 Mbps over 10 Mbps take 1,200 s.
    expect(replay(FILM, { link: '10Mbps' }).summary.underflows).toBe(0);
    expect(replay(FILM, { link: '10Mbps', bitrateFactor: 1.5 }).summary.stall_seconds).toBeCloseTo(200);
  });

  it('leaves a cache in bytes as it is, and takes a percentage of the larger library', () => {
    const twice = { ...FILM, requests: [0, HOUR].map((at) => ({ at, title: 'film' })) };
    const hits = (options) => replay(twice, { bitrateFactor: 2, ...options }).summary.hits;
    expect([hits({ cache: '1GB' }), hits({ cache: '100%' }), hits({ policy: 'replicate' })]).toEqual([
      0, 1, 2,
    ]);
    expect(replay(twice, { bitrateFactor: 2 }).notes[0]).toContain(
      '2 times the bitrates of the trace. The library is then 2 GB',
    );
  });

  it('scales objects, to whole bytes above 0', () => {
    const traffic = (bitrateFactor) =>
      replay(objects('ab', { a: 1000 }), { bitrateFactor }).summary.tmt_bytes;
    expect([traffic(2.4), traffic(0.1)]).toEqual([2402, 101]);
  });
});

describe('growth', () => {
  it('plays the trace that a plan grows with the same seed', () => {
    for (const [growth, seed] of [
      [1.5, 1],
      [1.5, 2],
      [2, 2],
    ]) {
      const options = { policy: 'lru', cache: '20%', seed };
      expect(simulate(cable, { ...options, growth }).summary).toEqual(
        simulate(growTrace(cable, growth, seed), options).summary,
      );
    }
    expect(simulate(cable, { policy: 'lru', growth: 3 }).summary.requests).toBe(
      3 * cable.requests.start.length,
    );
  });

  it('counts in SQL from the log, if the trace was stored already grown', () => {
    const { store } = scratchStore();
    const grown = growTrace(growTrace(cable, 1.5), 2);
    store.saveRun(grown, simulate(grown, { policy: 'lru', growth: 2 }));
    expect(store.query('SELECT growth FROM run_summary')).toEqual([{ growth: 6 }]);
  });
});

describe('what-ifs', () => {
  it('of 1 leave a configuration as it was', () => {
    const { config } = replay(FILM, { growth: '100%', bitrateFactor: 1 });
    expect(Object.keys(config).join()).not.toMatch(/growth|bitrate/);
  });

  it('are stored with the run, which can be repeated from the logged trace', () => {
    const { store } = scratchStore();
    const result = simulate(cable, { policy: 'lru', cache: '20%', growth: 1.5, bitrateFactor: 2, seed: 7 });
    store.saveRun(cable, result);
    const [run] = store.query('SELECT * FROM run_summary');
    expect(run).toMatchObject({ trace: 'cable', growth: 1.5, bitrate_factor: 2 });
    expect(runSimulation(store.loadTrace('cable'), configOf(run)).summary).toEqual(result.summary);
  });

  it.each([
    [{ growth: 0.5 }, '--growth: "0.5" is too small'],
    [{ growth: NaN }, '--growth: "NaN" is not a number'],
    [{ growth: 1e9 }, 'over 50 million requests'],
    [{ bitrateFactor: 0 }, '--bitrate-factor: "0" is too small'],
    [{ bitrateFactor: '4k' }, '--bitrate-factor: "4k" is too large'],
  ])('refuse %o', (options, message) => {
    expect(() => replay(FILM, options)).toThrow(message);
  });
});
