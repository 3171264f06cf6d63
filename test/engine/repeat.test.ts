import { describe, expect, it } from 'vitest';
import { forEveryPolicy } from '../support/every-policy.js';
import { flowsOf, objects, replay } from '../support/replay.js';
import { DAY, HOUR, MB, ORIGIN } from '../support/workload.js';

describe('--warmup repeat', () => {
  it('measures the second of two passes', () => {
    // The first pass leaves b and c. Then a evicts b, and b evicts c.
    expect(replay(objects('cabc'), { warmup: 'repeat', cache: 2 }).summary).toMatchObject({
      requests: 4,
      hits: 1,
      first_time_misses: 0,
      evictions: 3,
    });
  });

  it("keeps the log's dates, days and minutes, and has failures in the measured pass alone", () => {
    const titles = { a: { size: 60 * MB, bitrate: 8e6 } };
    const requests = [HOUR, DAY + HOUR].map((at) => ({ at, title: 'a' }));
    const result = replay({ titles, requests }, { policy: 'none', warmup: 'repeat', fail: ['v1:until=2h'] });
    expect(result.origin).toBe(ORIGIN);
    expect(result.daily.map(({ day, date, failed_requests: failed }) => [day, date, failed])).toEqual([
      [0, '2024-01-01', 1],
      [1, '2024-01-02', 0],
    ]);
    expect([...result.linkMinutes.minute]).toEqual([25 * 60]);
    expect(flowsOf(result)).toMatchObject([{ start: DAY + HOUR }]);
    expect(result.config).toMatchObject({
      warmupRepeat: true,
      warmupSeconds: 0,
      outages: [{ to: 2 * HOUR }],
    });
  });

  describe('equals a log that is written out twice, with the first as the warm-up', () => {
    forEveryPolicy(
      (workload, options) => {
        // Its made-up rates differ from one day to the next, and a repeat has the same rates twice.
        if (options.policy.startsWith('hr')) return;
        const again = workload.requests.map((request) => ({ ...request, at: request.at + 3 * DAY }));
        const twice = { ...workload, requests: [...workload.requests, ...again] };
        const expected = replay(twice, { ...options, warmup: 3 * DAY, recordFlows: false }).sites;
        expect(replay(workload, { ...options, warmup: 'repeat', recordFlows: false }).sites).toEqual(
          expected,
        );
      },
      [''],
    );
  });
});
