import { describe, expect, it } from 'vitest';
import { simulate } from '../../src/jobs/simulate.js';
import { growTrace } from '../../src/trace/growth.js';
import { textAt } from '../../src/trace/text-table.js';
import { generateTrace } from '../../src/trace/workloads/generate.js';
import { DAY, HOUR, MB, ORIGIN, sum, traceOf } from '../support/workload.js';

const cable = (requests) => generateTrace('cable', { settings: { days: 6, requests, titles: 400 } });
const log = cable(20_000);
const doubled = growTrace(log, 2);

function counts(column, keyOf = (value) => value) {
  const found = new Map();
  for (const value of column) found.set(keyOf(value), (found.get(keyOf(value)) ?? 0) + 1);
  return found;
}

describe('growTrace', () => {
  it('doubles the requests of every title and site, and the time watched', () => {
    for (const columnOf of [({ title }) => title, ({ site }) => site.codes, ({ duration }) => duration]) {
      const twice = [...counts(columnOf(log.requests))].map(([key, count]) => [key, 2 * count]);
      expect(counts(columnOf(doubled.requests))).toEqual(new Map(twice));
    }
  });

  it('keeps the logged requests, the order and the span', () => {
    const { start } = doubled.requests;
    const times = new Set(start);
    expect(log.requests.start.every((time) => times.has(time))).toBe(true);
    expect(start.every((time, at) => at === 0 || time >= start[at - 1])).toBe(true);
    expect([start[0], start.at(-1)]).toEqual([log.requests.start[0], log.requests.start.at(-1)]);
  });

  it('grows by a fraction, the same way for the same seed', () => {
    const startsOf = (seed) => [...growTrace(log, 1.25, seed).requests.start];
    // Binomial: the standard deviation is sqrt(20,000 x 0.25 x 0.75) = 61.
    expect(Math.abs(startsOf(7).length - 25_000)).toBeLessThan(250);
    expect(startsOf(7)).toEqual(startsOf(7));
    expect(startsOf(7)).not.toEqual(startsOf(8));
  });

  it('keeps the rhythm of the day', () => {
    const byHour = ({ requests }) => counts(requests.start, (time) => Math.floor((time % DAY) / HOUR));
    const after = byHour(doubled);
    for (const [hour, count] of byHour(log))
      expect(Math.abs(after.get(hour) - 2 * count)).toBeLessThan(5 * Math.sqrt(count));
  });

  it('makes no false bursts', () => {
    // For Poisson arrivals the squared difference of two neighbouring minutes is their sum, on average.
    // Copies side by side would double it.
    const minutes = counts(doubled.requests.start, (time) => Math.floor(time / 60));
    const first = Math.floor(doubled.requests.start[0] / 60);
    const pairs = Array.from({ length: 3 * 1440 }, (_, at) =>
      [0, 1].map((next) => minutes.get(first + 2 * at + next) ?? 0),
    );
    expect(sum(pairs, ([a, b]) => (a - b) ** 2) / sum(pairs, ([a, b]) => a + b)).toBeCloseTo(1, 0.7);
  });

  it('misses about as often as a log that was generated twice as busy', () => {
    const missRatio = (trace) =>
      1 - simulate(trace, { policy: 'lru', cache: '20%', link: 'unlimited' }).summary.hit_ratio;
    // Copies side by side would halve it.
    expect(missRatio(doubled) / missRatio(cable(40_000))).toBeCloseTo(1, 0.7);
  });

  it('moves the stretches of a viewing together, under a stream id of their own', () => {
    const requests = Array.from({ length: 50 }, (_, n) => [
      { at: n * HOUR, title: 'a', stream: `s${n}`, offset: 0, duration: 60 },
      { at: n * HOUR + 100, title: 'a', stream: `s${n}`, offset: 300, duration: 30 },
    ]).flat();
    const grown = growTrace(traceOf({ titles: { a: { size: 600 * MB, bitrate: 8e6 } }, requests }), 3);
    const { start, offset, duration, stream } = grown.requests;
    const viewings = new Map();
    stream.codes.forEach((code, row) => {
      const id = textAt(stream.labels, code);
      viewings.set(id, [...(viewings.get(id) ?? []), row]);
    });
    expect(viewings.size).toBe(150);
    for (const rows of viewings.values()) {
      expect(rows.map((row) => [offset[row], duration[row]]).flat()).toEqual([0, 60, 300, 30]);
      expect(start[rows[1]] - start[rows[0]]).toBeCloseTo(100, 4);
    }
    expect(start.at(-1)).toBe(ORIGIN + 49 * HOUR + 100);
  });

  it('copes with a log of one request', () => {
    const one = traceOf({ titles: { a: { size: 1 } }, requests: [{ at: 5, title: 'a' }] });
    expect([...growTrace(one, 2).requests.start]).toEqual([ORIGIN + 5, ORIGIN + 5]);
  });
});
