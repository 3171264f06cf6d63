import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { requestsByRank } from '../../src/trace/statistics.js';
import { textTableOf } from '../../src/trace/text-table.js';
import {
  meanRequestsByWeekday,
  peakWatched,
  requestsByHour,
} from '../../src/trace/workloads/cable-calibration.js';

/** Rows are [start, title, duration, offset]. At 8 bps a title lasts as many seconds as it has bytes. */
function traceOf(sizes, rows, { timezone = 'UTC', bitrate = 8 } = {}) {
  const column = (index, fallback) => Float64Array.from(rows, (row) => row[index] ?? fallback);
  return {
    name: 'test',
    timezone,
    provenance: {},
    titles: {
      ids: textTableOf(sizes.map((_, title) => String(title))),
      sizeBytes: Float64Array.from(sizes),
      bitrateBps: Float64Array.from(sizes, () => bitrate),
    },
    requests: {
      start: column(0, 0),
      title: Uint32Array.from(column(1, 0)),
      duration: column(2, Infinity),
      offset: column(3, 0),
    },
  };
}

function traceAt(times, timezone) {
  return traceOf(
    [1],
    times.map((time) => [Date.parse(time) / 1000]),
    { timezone },
  );
}

function busyHours(trace) {
  return Object.fromEntries([...requestsByHour(trace).entries()].filter(([, count]) => count > 0));
}

describe('requestsByRank', () => {
  it('sorts counts as numbers and keeps unrequested titles', () => {
    const rows = [...Array(9).fill([0, 0]), ...Array(10).fill([0, 2])];
    expect([...requestsByRank(traceOf([1, 1, 1], rows))]).toEqual([10, 9, 0]);
  });
});

describe('requestsByHour', () => {
  it('follows a clock change', () => {
    // Stockholm goes from 02:00 to 03:00 at 01:00 UTC.
    const times = ['2021-03-28T00:59:59Z', '2021-03-28T01:00:00Z', '2021-03-29T01:30:00Z'];
    expect(busyHours(traceAt(times, 'Europe/Stockholm'))).toEqual({ 1: 1, 3: 2 });
  });

  it('follows a zone that is 5 h 45 min ahead', () => {
    const times = ['2021-01-01T00:14:59Z', '2021-01-01T00:15:00Z'];
    expect(busyHours(traceAt(times, 'Asia/Kathmandu'))).toEqual({ 5: 1, 6: 1 });
  });

  it('counts local times before 1970', () => {
    expect(busyHours(traceAt(['1970-01-01T00:00:00Z'], 'America/Detroit'))).toEqual({ 19: 1 });
  });
});

describe('meanRequestsByWeekday', () => {
  it('averages two Mondays, and puts an early UTC Monday on the local Sunday', () => {
    const times = ['16T02', '16T12', '23T12', '23T13', '23T14'].map((time) => `2010-08-${time}:00:00Z`);
    expect(meanRequestsByWeekday(traceAt(times, 'America/Detroit'))).toEqual([2, 0, 0, 0, 0, 0, 1]);
  });
});

describe('peakWatched', () => {
  it('counts a title once, and ends viewings before it starts others', () => {
    // Title 0 is watched over [0, 15), title 1 over [12, 20), title 2 from 20.
    const rows = [
      [0, 0, 10],
      [5, 0, 10],
      [12, 1, 8],
      [20, 2],
    ];
    expect(peakWatched(traceOf([100, 200, 250], rows))).toEqual({ bytes: 300, time: 12 });
  });

  it('finds nothing watched among objects', () => {
    expect(peakWatched(traceOf([100], [[7, 0]], { bitrate: 0 }))).toEqual({ bytes: 0, time: 7 });
  });

  it('agrees with looking at every second', () => {
    const sizes = [3, 7, 12, 20];
    const row = fc.tuple(fc.nat(30), fc.nat(3), fc.oneof(fc.nat(15), fc.constant(Infinity)), fc.nat(5));
    fc.assert(
      fc.property(fc.array(row, { minLength: 1, maxLength: 30 }), (rows) => {
        rows.sort((a, b) => a[0] - b[0]);
        const isWatched = (title, now) =>
          rows.some(
            ([start, id, duration, offset]) =>
              id === title && start <= now && now < start + duration && offset + now - start < sizes[title],
          );
        const bySecond = Array.from({ length: 31 }, (_, now) =>
          sizes.reduce((sum, size, title) => sum + (isWatched(title, now) ? size : 0), 0),
        );
        expect(peakWatched(traceOf(sizes, rows)).bytes).toBe(Math.max(...bySecond));
      }),
    );
  });
});
