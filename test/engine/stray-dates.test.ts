import { expect, it } from 'vitest';
import { replay } from '../support/replay.js';
import { DAY, GB, HOUR } from '../support/workload.js';

const titles = { a: { size: GB, bitrate: 8e6 }, b: { size: GB, bitrate: 8e6 } };
const log = (count, gap) =>
  Array.from({ length: count }, (_, at) => ({ at: 400 * DAY + HOUR + at * gap, title: 'a' }));

function figures(requests, options) {
  const { summary, links, daily } = replay(
    { titles, requests },
    { policy: 'none', link: '100Mbps', ...options },
  );
  const { measured_seconds, p95_utilisation } = summary;
  return {
    summary,
    daily,
    load: { measured_seconds, p95_utilisation, links: links.map((link) => link.utilisation) },
  };
}

it.each([
  ['a year early', 0, {}],
  ['a month late', 430 * DAY, {}],
  ['early, with a repeat', 0, { warmup: 'repeat' }],
  ['late, with a repeat', 800 * DAY, { warmup: 'repeat' }],
])('a stray date, %s, leaves the utilisation as it was', (_, at, options) => {
  const usual = log(120, 60);
  const clean = figures(usual, options);
  const dirty = figures(
    [...usual, { at, title: 'b' }].sort((a, b) => a.at - b.at),
    options,
  );
  expect(clean.load.p95_utilisation).toBeGreaterThan(0);
  expect(dirty.load.measured_seconds).toBe(clean.load.measured_seconds);
  expect(dirty.load.p95_utilisation).toBeCloseTo(clean.load.p95_utilisation, 6);
  dirty.load.links.forEach((share, link) => expect(share).toBeCloseTo(clean.load.links[link], 6));
  expect(dirty.summary.tlt_bytes).toBeGreaterThan(clean.summary.tlt_bytes);
});

it.each([
  [undefined, 13 * 4],
  ['2d', 18 * 4],
])('an early stray date does not use up a warm-up of %s', (warmup, measured) => {
  const requests = [{ at: 0, title: 'b' }, ...log(20 * 4, DAY / 4)];
  expect(figures(requests, { warmup }).summary.requests).toBe(measured);
});
