import { describe, expect, it } from 'vitest';
import { growTrace } from '../../src/trace/growth.js';
import { sampleTrace } from '../../src/trace/sample.js';
import { nextEpisodes, releaseTimes } from '../../src/trace/series.js';
import { textAt } from '../../src/trace/text-table.js';
import { generateTrace } from '../../src/trace/workloads/generate.js';
import { ORIGIN, traceOf } from '../support/workload.js';

function seriesTrace(titles, requests = {}) {
  return traceOf({
    titles: Object.fromEntries(
      Object.entries(titles).map(([id, title]) => [id, { size: 1, series: 's', ...title }]),
    ),
    requests: Object.entries(requests).map(([at, title]) => ({ at: Number(at), title })),
  });
}

function links(titles) {
  const ids = Object.keys(titles);
  return [...nextEpisodes(seriesTrace(titles).titles)].flatMap((next, title) =>
    next < 0 ? [] : ids[title] + ids[next],
  );
}

describe('the next episode', () => {
  it('is the next in the catalogue by number, across gaps', () => {
    expect(links({ c: { episode: 10 }, a: { episode: 0 }, b: { episode: 2 } })).toEqual(['ab', 'bc']);
  });

  it("is the next season's first after a season's last, and a blank season is season 1", () => {
    const titles = { a: { episode: 1 }, b: { season: 1, episode: 9 }, c: { season: 2, episode: 1 } };
    expect(links(titles)).toEqual(['ab', 'bc']);
  });

  it('is in the same series, and needs a series and a number', () => {
    const titles = {
      a: { episode: 1 },
      b: { series: 'other', episode: 2 },
      c: {},
      d: { series: '', episode: 1 },
      e: { series: '', episode: 2 },
    };
    expect(links(titles)).toEqual([]);
  });

  it('is the file nearest in bitrate where an episode has several, and then the first listed', () => {
    const file = (episode, bitrate) => ({ episode, bitrate });
    const titles = { a: file(1, 4), A: file(1, 14), B: file(2, 15), b: file(2, 3), x: file(2, 3) };
    expect(links(titles)).toEqual(['ab', 'AB']);
  });
});

describe('an episode is known to be released', () => {
  const known = (titles, requests) =>
    [...releaseTimes(seriesTrace(titles, requests))].map((time) => time - ORIGIN);

  it('with no date, after the first request for it or for a later one', () => {
    const titles = { a: { episode: 1 }, b: { episode: 2 }, c: { episode: 3 }, d: { episode: 4 } };
    expect(known(titles, { 10: 'a', 20: 'c', 30: 'b', 40: 'a' })).toEqual([10, 20, 20, Infinity]);
  });

  it('after its date, or its own first request if that is earlier', () => {
    const titles = {
      a: { episode: 1, release: 50 },
      b: { episode: 2, release: 60 },
      c: { episode: 3, release: 5 },
    };
    expect(known(titles, { 10: 'b' })).toEqual([50, 10, 5]);
  });
});

describe('cable with series', () => {
  // With this many sites, each is about one home.
  const settings = { requests: '30k', titles: 2000, sites: 10_000, days: 10 };
  const plain = generateTrace('cable', { settings });
  const trace = generateTrace('cable', { settings: { ...settings, series: '38%' } });
  const { start, title, site, duration } = trace.requests;
  const { series, episode, release } = trace.titles;
  const earlyRequests = ({ requests }) =>
    requests.start.filter((time, at) => time < release[requests.title[at]]);

  it('keeps the library and the arrivals, and is off by default', () => {
    expect(Object.keys(plain.titles)).toEqual(['ids', 'sizeBytes', 'bitrateBps']);
    expect(trace.titles).toMatchObject(plain.titles);
    expect(start).toEqual(plain.requests.start);
  });

  it('has that share of viewings follow the end of the episode before, at the same site', () => {
    const endOf = new Map();
    let following = 0;
    title.forEach((watched, request) => {
      const keyOf = (number) => `${site.codes[request]}/${series.codes[watched]}/${number}`;
      if (episode[watched] === Infinity) return;
      if (endOf.get(keyOf(episode[watched] - 1)) <= start[request]) following++;
      if (!endOf.has(keyOf(episode[watched])))
        endOf.set(keyOf(episode[watched]), start[request] + duration[request]);
    });
    expect(Math.abs(following / title.length - 0.38)).toBeLessThan(0.01);
  });

  it('has no request before its release, even when grown', () => {
    expect(release.filter((time) => time > start[0]).length).toBeGreaterThan(500);
    expect(earlyRequests(trace)).toHaveLength(0);
    const grown = growTrace(trace, 2);
    expect(grown.titles).toBe(trace.titles);
    expect(earlyRequests(grown)).toHaveLength(0);
  });

  it('keeps the series of each title in a sample', () => {
    const rowsOf = ({ ids, series, episode, release }) =>
      Array.from(episode, (number, at) =>
        [textAt(ids, at), textAt(series.labels, series.codes[at]), number, release[at]].join(),
      );
    const all = new Set(rowsOf(trace.titles));
    const kept = rowsOf(sampleTrace(trace, 0.1).titles);
    expect(kept.length).toBeGreaterThan(100);
    expect(kept.filter((row) => !all.has(row))).toEqual([]);
  });
});
