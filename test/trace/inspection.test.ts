import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { simulate } from '../../src/jobs/simulate.js';
import { readTrace } from '../../src/trace/import/read-trace.js';
import { inspectTrace } from '../../src/trace/inspection.js';
import { generateTrace } from '../../src/trace/workloads/generate.js';
import { objects } from '../support/replay.js';
import { traceOf } from '../support/workload.js';

describe('inspectTrace', () => {
  it('gives the figures of a small log', () => {
    // a plays 100 s at 10 B/s, and b 200 s at 20 B/s.
    const titles = {
      a: { size: 1000, bitrate: 80 },
      b: { size: 4000, bitrate: 160 },
      unused: { size: 9000, bitrate: 8 },
    };
    const requests = [
      { at: 0, title: 'a', site: 'x', duration: 10 }, // 100 B
      { at: 10, title: 'a', site: 'y' }, // 1,000 B in 100 s
      { at: 10, title: 'a', site: 'y' }, // The same again
      { at: 3600, title: 'b', site: 'y', offset: 150, duration: 90 }, // 1,000 B in 50 s
      { at: 43_200, title: 'a', site: 'x', duration: 40 }, // 400 B
    ];
    expect(inspectTrace(traceOf({ titles, requests, timezone: 'Europe/Oslo' }))).toEqual({
      trace: 'test',
      sample_ratio: 1,
      requests: 5,
      repeated_requests: 1,
      first_request: '2024-01-01T01:00:00+01:00',
      last_request: '2024-01-01T13:00:00+01:00',
      span_seconds: 43_200,
      requests_per_day: 10,
      peak_hour_requests: 3,
      titles: 3,
      requested_titles: 2,
      once_requested_titles: 1,
      top_1_percent_ratio: 0.8,
      top_10_percent_ratio: 0.8,
      library_bytes: 14_000,
      requested_library_bytes: 5000,
      median_title_bytes: 4000,
      largest_title_bytes: 9000,
      watched_bytes: 3500,
      peak_viewers: 2,
      peak_demand_bps: 160,
      median_viewing_seconds: 50,
      mean_viewing_seconds: 60,
      sites: 2,
      busiest_site: 'y',
      busiest_site_ratio: 0.6,
      max_hit_ratio: 3 / 5,
      max_byte_hit_ratio: 2400 / 3500,
      max_site_hit_ratio: 2 / 5,
      max_site_byte_hit_ratio: 1400 / 3500,
    });
  });

  it('takes the top shares among the requested titles', () => {
    const figures = inspectTrace(traceOf(objects('aaaabbcdefghijk')));
    expect(figures).toMatchObject({ top_1_percent_ratio: 4 / 15, top_10_percent_ratio: 6 / 15 });
  });

  it('leaves empty what one object request cannot tell', () => {
    const trace = traceOf(objects('a', { a: 3e9 }));
    expect(inspectTrace({ ...trace, requests: { ...trace.requests, site: undefined } })).toMatchObject({
      watched_bytes: 3e9,
      max_byte_hit_ratio: 0,
      requests_per_day: null,
      peak_viewers: null,
      median_viewing_seconds: null,
      mean_viewing_seconds: null,
      sites: null,
      max_site_hit_ratio: null,
    });
  });

  it.each([
    ['single', 'max'],
    ['warren', 'max_site'],
  ])('has ceilings that unlimited caches reach on %s', (topology, prefix) => {
    const trace = generateTrace('cable', { settings: { days: 2, requests: 2000, titles: 500 } });
    const { summary } = simulate(trace, { topology, policy: 'lru', cache: 'unlimited' });
    const figures = inspectTrace(trace);
    expect(figures[`${prefix}_hit_ratio`]).toBe(summary.hit_ratio);
    expect(figures[`${prefix}_byte_hit_ratio`]).toBeCloseTo(summary.byte_hit_ratio, 9);
  });

  it.runIf(process.env.VODRING_DATA)('finds the ceiling of 21.8% in the UMass log', async () => {
    const { trace } = await readTrace([join(process.env.VODRING_DATA, 'logs/umass-youtube.dat')], {
      columns: ['start=1', 'ip=3', 'content=5'],
    });
    expect(inspectTrace(trace).max_hit_ratio).toBe((5771 - 4513) / 5771);
  });
});
