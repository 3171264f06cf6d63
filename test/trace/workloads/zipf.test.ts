import { chiSquaredDistributionTable, mean, standardDeviation } from 'simple-statistics';
import { expect, it } from 'vitest';
import { InputError } from '../../../src/base/errors.js';
import { generateTrace, trueRates } from '../../../src/trace/workloads/generate.js';
import { sum } from '../../support/workload.js';

const zipf = (settings) => generateTrace('zipf', { settings });
const share = (column, holds) => column.filter(holds).length / column.length;
const long = zipf({ titles: 21, exponent: 0.729, interval: '2.5s', span: '2d', sites: 3 });

it("has the CARTE paper's standard values by default", () => {
  const { titles, requests } = zipf({});
  expect([...titles.sizeBytes]).toEqual(Array(100).fill(3.375e9));
  expect(new Set(titles.bitrateBps)).toEqual(new Set([5e6]));
  expect(new Set(requests.duration)).toEqual(new Set([5400]));
  expect(Math.abs(requests.start.length - 2300)).toBeLessThan(3 * Math.sqrt(2300));
});

it('has exponential gaps, unrounded, within the span', () => {
  const { start } = long.requests;
  const gaps = Array.from(start.subarray(1), (time, index) => time - start[index]);
  expect(gaps.every((gap) => gap >= 0)).toBe(true);
  expect(mean(gaps)).toBeCloseTo(2.5, 1);
  expect(standardDeviation(gaps)).toBeCloseTo(2.5, 1);
  expect(share(gaps, (gap) => gap < 0.5)).toBeCloseTo(1 - Math.exp(-0.2), 2);
  expect(start.at(-1) - start[0]).toBeLessThan(2 * 86_400);
});

it("picks titles by Zipf's law, and knows its rates", () => {
  const weights = Array.from({ length: 21 }, (_, index) => (index + 1) ** -0.729);
  const { title, start } = long.requests;
  const rates = trueRates(long);
  let chiSquared = 0;
  weights.forEach((weight, index) => {
    const expected = (title.length * weight) / sum(weights);
    chiSquared += (title.filter((picked) => picked === index).length - expected) ** 2 / expected;
    expect(rates.at(index, start[0])).toBeCloseTo(weight / sum(weights) / 2.5, 12);
  });
  expect(chiSquared).toBeLessThan(chiSquaredDistributionTable[20][0.005]);
});

it('spreads requests evenly over the sites', () => {
  for (const site of [0, 1, 2]) {
    expect(share(long.requests.site.codes, (code) => code === site)).toBeCloseTo(1 / 3, 2);
  }
});

it('lets viewers leave early, and changes nothing else', () => {
  const [whole, partial] = [1, 0.5].map((finish) => zipf({ finish, span: '3d' }).requests);
  expect(share(partial.duration, (seconds) => seconds <= 300)).toBeCloseTo(0.5 * 0.3, 2);
  expect(share(partial.duration, (seconds) => seconds <= 1500)).toBeCloseTo(0.5 * 0.76, 2);
  expect([partial.start, partial.title]).toEqual([whole.start, whole.title]);
});

it('makes equal objects without playback', () => {
  const { titles, requests } = zipf({ titles: 2, 'object-size': '5GB' });
  expect([...titles.sizeBytes, ...titles.bitrateBps]).toEqual([5e9, 5e9, 0, 0]);
  expect(requests.duration).toBeUndefined();
});

it.each([
  [{ interval: 0 }, /option interval.*too small/],
  [{ span: '1ms', interval: '1d' }, /no request.*span/],
  [{ span: '3000d', interval: '1e-300' }, /over 500 million.*interval/],
  [{ exponent: -1 }, /option exponent/],
  [{ length: '1ms', bitrate: 8 }, /under one byte/],
  [{ 'object-size': 0 }, /option object-size/],
  [{ 'object-size': 1, finish: 0.5 }, /read whole/],
])('refuses %j', (settings, message) => {
  expect(() => zipf(settings)).toThrow(InputError);
  expect(() => zipf(settings)).toThrow(message);
});
