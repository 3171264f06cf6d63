import { describe, expect, it } from 'vitest';
import { replay } from '../support/replay.js';
import { DAY, HOUR, MB } from '../support/workload.js';

const title = { size: 100 * MB };
const titles = { a: title, b: title, c: title };
const requestsAt = (times) => times.map((at) => ({ at, title: 'a' }));

describe('the warm-up', () => {
  it('counts a request by its start, a link byte when it crosses and a write at admission', () => {
    // At 1 MB a second, 70 MB of b cross after the warm-up. The hit on a needs the cache to stay warm.
    const requests = [
      { at: 0, title: 'a' },
      { at: HOUR - 30, title: 'b' },
      { at: 2 * HOUR, title: 'a' },
      { at: 3 * HOUR, title: 'c' },
    ];
    expect(replay({ titles, requests }, { link: '8Mbps', warmup: '1h' }).summary).toMatchObject({
      requests: 2,
      hits: 1,
      tmt_bytes: 100 * MB,
      written_bytes: 100 * MB,
      tlt_bytes: 170 * MB,
    });
  });

  it('may end within a minute', () => {
    const requests = [
      { at: 0, title: 'a' },
      { at: 200, title: 'a' },
    ];
    expect(replay({ titles, requests }, { link: '8Mbps', warmup: 75 }).summary.tlt_bytes).toBe(25 * MB);
  });

  it('counts the later chunks of an earlier viewing as writes, but not as reads', () => {
    const workload = {
      titles: { a: { size: 180 * MB, bitrate: 8e6 } },
      requests: requestsAt([HOUR - 90, 2 * HOUR]),
    };
    expect(replay(workload, { policy: 'lru:chunk=60s', warmup: '1h' }).summary).toMatchObject({
      reads: 3,
      hits: 3,
      tmt_bytes: 0,
      written_bytes: 60 * MB,
      tlt_bytes: 60 * MB,
    });
  });

  it('runs from midnight, not from the first request', () => {
    const requests = requestsAt([23 * HOUR, DAY - 1, DAY, DAY + 1]);
    const { summary, daily } = replay({ titles, requests }, { warmup: '1d' });
    expect(summary.requests).toBe(2);
    expect(daily.map(({ day }) => day)).toEqual([1]);
  });

  it.each([
    [13, 13],
    [14, 7],
  ])('by default leaves, of %d days, %d to measure', (days, counted) => {
    const requests = requestsAt(Array.from({ length: days }, (_, day) => day * DAY));
    expect(replay({ titles, requests }).summary.requests).toBe(counted);
  });
});

describe('report days', () => {
  it("gives TMT to the request's day and link bytes to the day when they cross, after the last request too", () => {
    const { daily } = replay({ titles, requests: requestsAt([DAY - 30]) }, { link: '8Mbps' });
    expect(daily).toMatchObject([
      { day: 0, date: '2024-01-01', requests: 1, tmt_bytes: 100 * MB, tlt_bytes: 30 * MB },
      { day: 1, date: '2024-01-02', requests: 0, tmt_bytes: 0, tlt_bytes: 70 * MB },
    ]);
  });

  it.each([
    [23, '2024-03-09T00:00-05:00', ['2024-03-09', '2024-03-10', '2024-03-11']],
    [25, '2024-11-02T00:00-04:00', ['2024-11-02', '2024-11-03', '2024-11-04']],
  ])('follow the calendar through a day of %d hours', (hours, midnight, dates) => {
    const origin = Date.parse(midnight) / 1000;
    const requests = requestsAt(Array.from({ length: 48 + hours }, (_, hour) => (hour + 0.5) * HOUR));
    const workload = { titles, requests, origin, timezone: 'America/Detroit' };
    const result = replay(workload, { policy: 'none', link: '8Mbps' });
    expect(result.origin).toBe(origin);
    expect(result.daily).toMatchObject(
      [24, hours, 24].map((count, day) => ({
        day,
        date: dates[day],
        requests: count,
        tlt_bytes: count * 100 * MB,
      })),
    );
    // The link is full for 100 s in every hour, however long the day.
    const down = result.linkDaily.find(({ day, source }) => day === 1 && source === 'vso');
    expect(down.utilisation).toBeCloseTo(100 / HOUR, 9);
  });
});

it('takes no warm-up for the sake of one request with a stray date', () => {
  const requests = [0, 1, 2, 3, 900 * DAY].map((at) => ({ at, title: 'a' }));
  expect(replay({ titles: { a: { size: 1 } }, requests }).summary.requests).toBe(5);
});
