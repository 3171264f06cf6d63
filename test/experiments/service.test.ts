import { describe, expect, it } from 'vitest';
import { bestServing, serveAlike, shortfallOf } from '../../src/experiments/service.js';
import { harmText, overloadText } from '../../src/metrics/harm-words.js';

const run = (harmed, unserved = 0, underflows = harmed) => ({
  requests: 1000,
  harmed_requests: harmed,
  underflows,
  watched_bytes: 10_000,
  tmt_bytes: 1000,
  unserved_bytes: unserved,
});

describe('the rule for comparing traffic', () => {
  it('allows a point of viewers, and 2% of the miss traffic', () => {
    expect([run(40), run(41), run(30, 20), run(30, 21)].map((other) => serveAlike(run(30), other))).toEqual([
      true,
      false,
      true,
      false,
    ]);
    expect(serveAlike(run(41), run(30))).toBe(false);
  });

  it('puts viewers before bytes', () => {
    const runs = [run(50, 0), run(5, 100), run(0, 110), run(0, 200)];
    expect(bestServing(runs, (each) => each)).toEqual([runs[1], runs[2]]);
  });

  it('blames the network only if every run has many underflows', () => {
    expect(shortfallOf([run(9), run(500)], 'each')).toBeUndefined();
    expect(shortfallOf([run(500), run(10)], 'each')).toMatch(/too small.*each harms 1.0% to 50.0%/);
    expect(shortfallOf([run(500), run(100, 0, 9)], 'each')).toMatch(/^Many viewers go unserved/);
  });
});

it('splits underflows by kind, and leaves the refused out of the mean wait', () => {
  const counts = {
    requests: 100,
    underflows: 9,
    refused_requests: 4,
    abandoned_requests: 2,
    stall_seconds: 50,
  };
  expect(harmText(counts)).toBe(
    '4.0% were refused, 2.0% gave up waiting and 3.0% stalled; the mean wait was 10 s',
  );
});

describe('the words for an overload', () => {
  const spell = (from, hours, underflows, source = 'vso') => {
    const start = Date.parse(from) / 1000;
    return { source, destination: 'v1', utilisation: 0.5, start, end: start + 3600 * hours, underflows };
  };

  it("give a few spells in full, by the trace's clock", () => {
    const spells = [spell('2024-03-01T20:00Z', 3, 9), spell('2024-03-02T22:00Z', 2, 1, 'v2')];
    expect(overloadText(spells, 'Europe/Oslo')).toBe(
      'the bottleneck is the link from vso to v1 (50.0% full on average), on 2024-03-01 from 21:00 to 24:00 ' +
        'and from 2024-03-02 23:00 to 2024-03-03 01:00 (Europe/Oslo)',
    );
  });

  it('sum many up, with the worst', () => {
    const spells = [1, 2, 3, 4].map((day) =>
      spell(`2024-03-0${day}T20:00Z`, 2, day === 3 ? 50 : 10, day === 3 ? 'v2' : 'vso'),
    );
    expect(overloadText(spells, 'UTC')).toMatch(
      /from v2 to v1 .*at times that from vso to v1, for 8 hours between 2024-03-01 and 2024-03-04, worst on 2024-03-03 from 20:00 to 22:00/,
    );
  });
});
