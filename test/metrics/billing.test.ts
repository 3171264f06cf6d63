// The 95th percentile of five-minute samples.
import { describe, expect, it } from 'vitest';
import { generateTrace, simulate } from '../../src/index.js';
import { scratchStore } from '../store/fixtures.js';
import { replay } from '../support/replay.js';
import { MINUTE } from '../support/workload.js';

/** A title of 8 Mbps. Under `none` it is streamed at that rate. */
const clip = (minutes) => ({ size: 60e6 * minutes, bitrate: 8e6 });

/** Streams titles from the given minutes. A one-second viewing in minute `last` sets the length of the run. */
function billed(viewings, last) {
  const titles = { ...viewings.map(([, minutes]) => clip(minutes)), end: { size: 1, bitrate: 8 } };
  const requests = [
    ...viewings.map(([at], title) => ({ at: at * MINUTE, title: String(title) })),
    { at: last * MINUTE, title: 'end' },
  ];
  return replay({ titles, requests }, { policy: 'none', link: '80Mbps' });
}

describe('p95_5min_bps', () => {
  // 200 minutes are 40 samples, of which the highest two are free.
  it('is the third highest of 40 samples, idle ones included', () => {
    const three = (at, minutes) => Array(3).fill([at, minutes]);
    // The samples are 24, 16, 8 x 3/5 and 8 x 1/5 Mbps.
    const { summary, links } = billed([...three(0, 5), [20, 5], [20, 5], [41, 3], [60, 1]], 199);
    expect(links.map((link) => link.p95_5min_bps)).toEqual([expect.closeTo(4.8e6, 0), 0]);
    expect(summary.p95_5min_bps).toBeCloseTo(4.8e6, 0);
    // The highest 10 of the 200 minutes are free, and the next has 8 of 80 Mbps.
    expect(summary.p95_utilisation).toBeCloseTo(0.1);
  });

  it('is 0 if a link is busy in no more than 5% of the samples', () => {
    const viewings = [
      [0, 5],
      [20, 5],
    ];
    expect(billed(viewings, 4000).summary.p95_5min_bps).toBe(0);
  });

  it('takes samples by the clock, and not from the first request', () => {
    // Minutes 3 to 8 are two fifths of one sample and three fifths of the next.
    expect(billed([[3, 5]], 20).summary.p95_5min_bps).toBeCloseTo(4.8e6, 0);
  });

  it.each([
    { warmup: '1d', link: '100Mbps' },
    { warmup: 'repeat', link: 'unlimited' },
  ])('agrees with SQL over link_minute, for the run and each day, with %o', (options) => {
    const { store } = scratchStore();
    const trace = generateTrace('cable', { settings: { days: 3, requests: 3000, titles: 60 } });
    store.saveRun(trace, simulate(trace, { policy: 'lru', cache: '10%', ...options }));
    const twin = (direction, days, count) => {
      const samples = store.query(
        `SELECT 8 * sum(bytes) / 300 AS bps FROM link_minute WHERE direction = ? AND ${days} GROUP BY minute / 5 ORDER BY 1 DESC`,
        direction,
      );
      return samples[Math.floor(count / 20)]?.bps ?? 0;
    };
    const [run] = store.query('SELECT * FROM run_summary');
    const links = store.query('SELECT * FROM link_summary ORDER BY direction');
    for (const { direction, source, destination, p95_5min_bps } of links) {
      expect(p95_5min_bps).toBeCloseTo(twin(direction, 'true', Math.ceil(run.measured_seconds / 300)), 0);
      const [day] = store.query(
        'SELECT * FROM link_daily WHERE day = 1 AND source = ? AND destination = ?',
        source,
        destination,
      );
      expect(day.p95_5min_bps).toBeCloseTo(twin(direction, 'day = 1', 288), 0);
    }
    expect(run.p95_5min_bps).toBe(Math.max(...links.map((link) => link.p95_5min_bps)));
    expect(run.p95_5min_bps).toBeGreaterThan(1e6);
  });
});
