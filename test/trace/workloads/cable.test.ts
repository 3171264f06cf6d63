import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { requestsByRank } from '../../../src/trace/statistics.js';
import { textAt } from '../../../src/trace/text-table.js';
import { libraryBytes } from '../../../src/trace/trace.js';
import {
  meanRequestsByWeekday,
  peakWatched,
  requestsByHour,
} from '../../../src/trace/workloads/cable-calibration.js';
import { generateTrace } from '../../../src/trace/workloads/generate.js';

const MONDAY = Date.parse('2010-08-16T00:00:00Z') / 1000;

const cable = (settings, seed = 1) => generateTrace('cable', { settings, seed });
const lengthOf = ({ titles }, title) => (8 * titles.sizeBytes[title]) / titles.bitrateBps[title];
const risingOrder = (values) => [...values.keys()].sort((a, b) => values[a] - values[b]);

function siteShares({ requests: { site } }) {
  const shares = Array(site.labels.ends.length).fill(0);
  for (const code of site.codes) shares[code] += 1 / site.codes.length;
  return shares;
}

describe('the defaults, against the published statistics of the Warren log', () => {
  let trace;
  beforeAll(() => void (trace = cable({})), 60_000);

  it('has its size', () => {
    expect(trace.requests.start.length).toBe(4_600_000);
    expect(Math.ceil((trace.requests.start.at(-1) - MONDAY) / 86_400)).toBe(18);
    expect(trace.titles.sizeBytes.length).toBe(12_625);
    expect(libraryBytes(trace)).toBeGreaterThan(12e12);
    expect(libraryBytes(trace)).toBeLessThan(13e12);
    expect(new Set(trace.titles.bitrateBps)).toEqual(new Set([3.7e6, 14.4e6]));
  });

  it('has its popularity', () => {
    const counts = requestsByRank(trace);
    expect(counts[0]).toBeGreaterThan(26_000);
    expect(counts[0]).toBeLessThan(28_000);
    expect(counts[999] / 1100).toBeCloseTo(1, 1);
    expect(counts.filter(Boolean).length).toBeGreaterThan(0.98 * 12_625);
  });

  it('has its peak of watched titles', () => {
    expect(peakWatched(trace).bytes / 4.07e12).toBeCloseTo(1, 1);
  }, 60_000);

  it('has its rhythm', () => {
    const hours = risingOrder(requestsByHour(trace));
    expect([5, 6]).toContain(hours[0]);
    expect([22, 23, 0]).toContain(hours.at(-1));
    const weekdays = risingOrder(meanRequestsByWeekday(trace));
    expect([weekdays[0], ...weekdays.slice(-2).sort()]).toEqual([3, 4, 5]);
  });

  it('loads four sites about equally', () => {
    const { labels } = trace.requests.site;
    expect([0, 1, 2, 3].map((code) => textAt(labels, code))).toEqual(['v1', 'v2', 'v3', 'v4']);
    for (const share of siteShares(trace)) expect(Math.abs(share - 0.25)).toBeLessThan(0.02);
  });
});

describe('settings', () => {
  it('always give a sorted trace within bounds', () => {
    const anySettings = fc.record({
      days: fc.integer({ min: 1, max: 20 }),
      requests: fc.integer({ min: 1, max: 200 }),
      titles: fc.oneof(fc.constant(1), fc.integer({ min: 1, max: 50 })),
      sites: fc.integer({ min: 1, max: 64 }),
      churn: fc.constantFrom(0, 0.5, 1),
      lifetime: fc.constantFrom('1h', '90min', '9d', '100d'),
    });
    fc.assert(
      fc.property(anySettings, fc.nat(), (settings, seed) => {
        const trace = cable(settings, seed);
        const { start, title, duration, site } = trace.requests;
        expect(start.length).toBe(settings.requests);
        expect(start).toEqual(start.toSorted());
        expect(start[0]).toBeGreaterThanOrEqual(MONDAY);
        expect(start.at(-1)).toBeLessThan(MONDAY + settings.days * 86_400);
        expect(Math.max(...title)).toBeLessThan(settings.titles);
        expect(Math.max(...site.codes)).toBeLessThan(settings.sites);
        expect(duration.every((stay, request) => stay >= 1 && stay <= lengthOf(trace, title[request]))).toBe(
          true,
        );
        expect(trace.titles.sizeBytes.every(Number.isInteger)).toBe(true);
      }),
    );
  });

  it('keeps columns in shared memory, for workers', () => {
    const { titles, requests } = cable({ requests: 10, titles: 1, days: 1 });
    const { start, title, duration, site } = requests;
    for (const column of [start, title, duration, site.codes, titles.sizeBytes, titles.bitrateBps]) {
      expect(column.buffer).toBeInstanceOf(SharedArrayBuffer);
    }
  });

  it.each([
    [4, 0, 1, 0.25],
    [4, 0.6, 1, 0.7],
    [4, 1, 1, 1],
    [64, 0.6, 16, 0.7],
  ])(
    'with %i sites and regional=%f, gives the %i home sites %f of a title',
    (sites, regional, home, expected) => {
      const shares = siteShares(cable({ requests: '50k', titles: 1, days: 1, sites, regional }));
      const atHome = shares
        .sort((a, b) => b - a)
        .slice(0, home)
        .reduce((sum, share) => sum + share);
      expect(Math.abs(atHome - expected)).toBeLessThan(0.01);
    },
  );

  it('changes nothing but the site column with the number of sites', () => {
    const [few, many] = [2, 64].map((sites) => ({ ...cable({ requests: 500, sites }).requests, site: null }));
    expect(few).toEqual(many);
  });

  it.each([0, 0.5, 1])('with finish=%f, lets the others leave along the abandonment curve', (finish) => {
    const trace = cable({ requests: '50k', titles: 100, days: 1, finish });
    const { title, duration } = trace.requests;
    const stays = duration.filter((_, request) => lengthOf(trace, title[request]) > 600);
    const endedEarly = stays.filter((stay) => stay <= 600).length / stays.length;
    expect(Math.abs(endedEarly - 0.42 * (1 - finish))).toBeLessThan(0.01);
  });
});
