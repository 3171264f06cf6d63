import { extent, mean } from 'simple-statistics';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/base/errors.js';
import { DemandCurve } from '../../../src/trace/workloads/catchup-demand.js';
import { ORIGIN } from '../../../src/trace/workloads/columns.js';
import { generateTrace, trueRates } from '../../../src/trace/workloads/generate.js';
import { DAY, HOUR, MINUTE, sum } from '../../support/workload.js';

const catchup = (settings, seed) => generateTrace('catchup', { settings, seed });

describe('a demand curve', () => {
  it('is 0 before the release, and then decays', () => {
    const curve = new DemandCurve(5, 100, 2);
    expect([4.9, 5].map((time) => curve.rateAt(time))).toEqual([0, 100]);
    expect(curve.rateAt(13)).toBeCloseTo(100 * Math.exp(-4));
  });

  it('restarts in week j at a 5j-th of the first rate', () => {
    const curve = new DemandCurve(5, 1000, 1, { period: 7, divisor: 5 });
    expect([5, 12, 19].map((time) => curve.rateAt(time))).toEqual([1000, 200, 100]);
    expect(curve.rateAt(20)).toBeCloseTo(100 / Math.E);
    expect([...curve.decayPeriodsUntil(21)]).toEqual([
      { from: 5, seconds: 7, rate: 1000 },
      { from: 12, seconds: 7, rate: 200 },
      { from: 19, seconds: 2, rate: 100 },
    ]);
  });
});

it("draws titles with the paper's parameters", () => {
  const trace = catchup({ days: 200 });
  const rates = trueRates(trace);
  expect(Math.abs(rates.titleCount - 2000)).toBeLessThan(3 * Math.sqrt(2000));

  // Each title's curve is read back from its rates, to within a minute of its release.
  let time = ORIGIN;
  const titles = Array.from({ length: rates.titleCount }, (_, title) => {
    while (rates.at(title, time) === 0) time += MINUTE;
    const [first, dayLater, weekLater] = [0, 1, 7].map((days) => DAY * rates.at(title, time + days * DAY));
    return { first, decay: 1 / Math.log(first / dayLater), boost: weekLater / first };
  });
  const popular = titles.filter(({ first }) => first > 129);
  const plain = titles.filter(({ first }) => first <= 129);
  const expectUniform = (values, low, high) => {
    const [least, most] = extent(values).map((value) => (value - low) / (high - low));
    expect([Math.abs(least), Math.abs(most - 1)].every((gap) => gap < 0.03)).toBe(true);
    expect(Math.abs(mean(values) - (low + high) / 2)).toBeLessThan((high - low) / Math.sqrt(values.length));
  };
  expect(Math.abs(popular.length / titles.length - 0.1)).toBeLessThan(0.02);
  expectUniform(
    plain.map(({ first }) => first),
    43,
    129,
  );
  expectUniform(
    plain.map(({ decay }) => decay),
    1,
    3,
  );
  expectUniform(
    popular.map(({ first }) => first),
    430,
    1290,
  );
  expectUniform(
    popular.map(({ decay }) => decay),
    0.5,
    1.5,
  );
  for (const { boost } of popular) expect(boost).toBeCloseTo(1 / 5, 6);
  for (const { boost, decay } of plain) expect(boost).toBeCloseTo(Math.exp(-7 / decay), 6);
});

it('makes Poisson requests at the rates that it rebuilds', () => {
  const trace = catchup({ days: 20, popular: 0.3 }, 5);
  const rates = trueRates({ ...trace, provenance: JSON.parse(JSON.stringify(trace.provenance)) });
  const { start, title } = trace.requests;
  expect(start.every((time, request) => rates.at(title[request], time) > 0)).toBe(true);

  // One cell per title and 6 hours. A Poisson count's squared error averages its mean.
  const CELL = 6 * HOUR;
  const counts = Array.from({ length: rates.titleCount }, () => Array(80).fill(0));
  start.forEach((time, request) => counts[title[request]][Math.floor((time - ORIGIN) / CELL)]++);
  const minutes = Array.from({ length: CELL / MINUTE }, (_, minute) => (minute + 0.5) * MINUTE);
  const cells = counts.flatMap((row, title) =>
    row.map((count, cell) => ({
      count,
      expected: MINUTE * sum(minutes, (at) => rates.at(title, ORIGIN + cell * CELL + at)),
    })),
  );
  const errors = cells
    .filter(({ expected }) => expected > 2)
    .map(({ count, expected }) => (count - expected) ** 2 / expected);
  expect(Math.abs(mean(errors) - 1)).toBeLessThan(0.08);
  expect(Math.abs(sum(cells, ({ expected }) => expected) - start.length)).toBeLessThan(
    3 * Math.sqrt(start.length),
  );
});

it('gives rising starts and whole viewings of equal titles', () => {
  const { titles, requests } = catchup({ days: 3, sites: 2 });
  expect(requests.start).toEqual(requests.start.toSorted());
  expect(requests.start.at(-1)).toBeLessThan(ORIGIN + 3 * DAY);
  expect([titles.sizeBytes, requests.duration, requests.site.codes].map((column) => new Set(column))).toEqual(
    [[4.5e9], [7200], [0, 1]].map((values) => new Set(values)),
  );
});

it.each([
  [{ 'min-rate': 200 }, /min-rate is above max-rate/],
  [{ 'max-decay': '1h' }, /min-decay is above max-decay/],
  [{ days: 1, releases: 1e-9 }, /no request/],
  [{ 'max-rate': '500M', 'popular-gain': '1M' }, /over 500 million/],
  [{ 'boost-period': 0 }, /option boost-period/],
])('refuses %j', (settings, message) => {
  expect(() => catchup(settings)).toThrow(InputError);
  expect(() => catchup(settings)).toThrow(message);
});
