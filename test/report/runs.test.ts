import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import Database from 'better-sqlite3';
import { describe, expect, it, onTestFinished } from 'vitest';
import { loadTopology, openStore, simulate } from '../../src/index.js';
import { Palette } from '../../src/report/palette.js';
import { renderReport } from '../../src/report/report.js';
import { layOut } from '../../src/report/runs/graph-layout.js';
import { runSummaries } from '../../src/store/runs.js';
import { textTableOf } from '../../src/trace/text-table.js';
import { scratchFolder } from '../store/fixtures.js';
import { figureNamed, parse, rowsBehind, textOf, textsOf } from './fixtures.js';

/** Each request is [time, VHO number, title]. Every title has 1 GB at 8 Mbps. */
function traceOf(requests, timezone = 'UTC') {
  return {
    name: 'log',
    timezone,
    provenance: {},
    titles: {
      ids: textTableOf(['a', 'b', 'c']),
      sizeBytes: new Float64Array(3).fill(1e9),
      bitrateBps: new Float64Array(3).fill(8e6),
    },
    requests: {
      start: Float64Array.from(requests, ([time]) => Date.parse(time) / 1000),
      title: Uint32Array.from(requests, ([, , title = 0]) => title),
      duration: new Float64Array(requests.length).fill(Infinity),
      site: {
        codes: Uint32Array.from(requests, ([, site]) => site - 1),
        labels: textTableOf(['v1', 'v2', 'v3']),
      },
    },
  };
}

// The model's worked example on vso-v1-v2-v3-v4-vso: TLT is 3 GB under lru, 4 GB from the origin, 6 GB with no cache.
const EXAMPLE = traceOf([
  ['2024-03-01T10:00Z', 2],
  ['2024-03-01T12:00Z', 3],
  ['2024-03-01T14:00Z', 2],
]);

function reportOn(trace, runs, tamper = '') {
  const file = join(scratchFolder(), 'test.sqlite');
  const store = openStore(file);
  for (const run of runs)
    store.saveRun(trace, simulate(trace, typeof run === 'string' ? { policy: run } : run));
  store.close();
  const db = new Database(file);
  onTestFinished(() => db.close());
  db.exec(tamper);
  const page = parse(renderReport(db, { runs: runSummaries(db), sweeps: [] }));
  const card = (column) => textsOf(page, `[data-metric=${column}] p`);
  return { db, page, card, headlines: textsOf(page, '.headline') };
}

describe('the answer', () => {
  it('names the winner, its lead and the ties', () => {
    const { headlines, card } = reportOn(EXAMPLE, ['lru:source=origin', 'lru']);
    expect(headlines).toEqual([
      'No viewer is harmed. lru puts the least traffic on the links, 25.0% less than lru:source=origin. ' +
        'lru:source=origin and lru tie on SSD writes.',
    ]);
    expect(card('tlt_bytes')).toEqual(['3 GBlru', '25.0% less than lru:source=origin.']);
    expect(card('tmt_bytes')[1]).toBe('A tie.');
  });

  it('has the billed p95 and the SSD life in its table', () => {
    const tamper = 'UPDATE stored_summary SET p95_5min_bps = 123e6, ssd_life_years = 4.5678';
    const { page } = reportOn(EXAMPLE, ['lru'], tamper);
    const [headings, cells] = ['thead th', 'tbody tr > *'].map((selector) => textsOf(page, selector));
    expect(['p95', 'SSD life'].map((name) => cells[headings.indexOf(name)])).toEqual(['123 Mbps', '4.57 y']);
  });

  it('crowns no reference, and says what each is', () => {
    const { headlines, card, page } = reportOn(EXAMPLE, [
      'none',
      'replicate',
      'belady:bypass=off',
      'lru',
      'lru:source=origin',
    ]);
    // replicate has other caches than the rest, and still stands beside them.
    expect(headlines).toEqual([
      expect.stringMatching(/^No viewer is harmed\. References aside, lru puts the least traffic/),
    ]);
    expect(card('written_bytes')).toContain('none reaches 0 B, but it caches nothing.');
    expect(card('tmt_bytes')).toContain(
      'replicate reaches 0 B, but it holds the whole library at every hub office.',
    );
    expect(textsOf(page, '.winner').join()).not.toMatch(/none|replicate|belady/);
    expect(textsOf(page, '.notes li')).toContain(
      'belady:bypass=off knows future demand, so it is not ranked.',
    );
  });

  it('sets a lone policy beside the references', () => {
    const { headlines } = reportOn(EXAMPLE, ['none', 'lru']);
    expect(headlines).toEqual([
      'No viewer is harmed. lru puts 3 GB on the links, against 6 GB under none (which caches nothing).',
    ]);
  });

  it('compares within a setup only, and shows a repeated run once', () => {
    const other = { policy: 'fifo', seed: 7 };
    const { headlines, page } = reportOn(EXAMPLE, ['lru', other, 'lru']);
    expect(headlines.map((text) => text.split(' on the')[0])).toEqual([
      'No viewer is harmed. lru puts 3 GB',
      'No viewer is harmed. fifo puts 3 GB',
    ]);
    expect(textsOf(page, 'article > .setup').map((text) => text.split(' · ').at(-1))).toEqual([
      'seed 1',
      'seed 7',
    ]);
    expect(textsOf(page, '#part-1 tbody td:first-of-type')).toEqual(['3']);
    expect(textOf(page.querySelector('#part-1 .notes'))).toContain('a later run repeats each: run 1.');
  });

  it('says first that the network is too small, crowns nobody, and says the overload once', () => {
    // At half the bitrate, 1,000 s of video take 2,000 s. With a cache, the third viewing is a hit.
    const runs = ['lru', 'fifo', 'none', 'replicate'].map((policy) => ({
      policy,
      link: '4Mbps',
      patience: 'unlimited',
    }));
    const { headlines, page } = reportOn(EXAMPLE, runs);
    expect(headlines).toEqual([
      'The network is too small for this load: references aside, every policy harms 66.7% of viewers. No policy is ranked on traffic.',
    ]);
    expect(textsOf(page, '.winner, mark')).toEqual([]);
    expect(textsOf(page, '.bad li')).toEqual([
      'none: 3 requests (100.0%). 100.0% stalled; the mean wait was 16.7 min.',
      'lru: 2 requests (66.7%). 66.7% stalled; the mean wait was 16.7 min.',
      'fifo: 2 requests (66.7%). 66.7% stalled; the mean wait was 16.7 min.',
      'None under replicate.',
    ]);
    expect(textsOf(page, 'li').filter((text) => text.includes('overloaded'))).toEqual([
      expect.stringMatching(
        /under lru, fifo and none\. At worst, under none, .* on 2024-03-01 from 10:00 to 11:00/,
      ),
    ]);
  });

  const failing = (count) =>
    `UPDATE stored_summary SET requests = 1000, failed_requests = ${count} * (run_id = 1), harmed_requests = ${count} * (run_id = 1)`;

  it('warns of a win that comes with a few failed requests', () => {
    const { headlines, card } = reportOn(EXAMPLE, ['lru', 'lru:source=origin'], failing(10));
    expect(headlines[0]).toMatch(
      /^lru harms 1.0% of viewers, and lru:source=origin harms none\. lru puts the least/,
    );
    expect(card('tlt_bytes')).toContain('lru fails 10 of the requests, which lowers its traffic.');
  });

  it('names no winner between two policies that serve clearly different shares', () => {
    const { headlines, page } = reportOn(EXAMPLE, ['lru', 'lru:source=origin'], failing(11));
    expect(headlines[0]).toMatch(/^lru harms 1.1% .* so traffic is not ranked\.$/);
    expect(textsOf(page, '.winner, mark')).toEqual([]);
  });

  it('ranks the policies that serve the most, and names the rest', () => {
    const { headlines, page } = reportOn(EXAMPLE, ['lru', 'lru:source=origin', 'fifo'], failing(11));
    expect(headlines[0]).toContain('Of the 2 policies that serve the most, fifo puts the least traffic');
    expect(textOf(page.querySelector('.remark'))).toContain('harm or leave unserved: lru.');
  });
});

describe('the charts', () => {
  it('show the worked example', () => {
    const { page } = reportOn(EXAMPLE, ['lru', 'lru:source=origin']);
    const tips = (title) => textsOf(figureNamed(page, title), 'title');
    expect(tips('Library or peers').slice(0, 2)).toEqual([
      'lru, from the library (VSO): 1 GB',
      'lru, from other hub offices: 1 GB',
    ]);
    expect(tips('Traffic against SSD writes')[1]).toBe('lru:source=origin: 2 GB written, 4 GB on links');
    // 1 GB in the 241 measured minutes is 0.06% of 1 Gbps, and in one hour it is 2.22 Mbps.
    expect(tips('lru').filter((tip) => tip.includes('1 GB'))).toEqual(
      ['vso to v1', 'v1 to v2', 'v2 to v3'].map(
        (link) => `${link}: 1 GB, 0.1% of 1 Gbps; 2.22 Mbps in its busiest hour`,
      ),
    );
  });

  it('go by the hour for a short log, with idle hours as zero', () => {
    const { page } = reportOn(EXAMPLE, ['lru', 'lru:source=origin']);
    const hours = (title, policy) =>
      textsOf(figureNamed(page, title), 'title')
        .filter((tip) => tip.startsWith(`${policy},`))
        .map((tip) => tip.split('2024-03-01 ')[1]);
    const expected = (first, third) => [
      `10:00: ${first}`,
      '11:00: 0 B',
      `12:00: ${third}`,
      '13:00: 0 B',
      '14:00: 0 B',
    ];
    expect(hours('Hourly total link traffic', 'lru')).toEqual(expected('2 GB', '1 GB'));
    expect(hours('Hourly total link traffic', 'lru:source=origin')).toEqual(expected('2 GB', '2 GB'));
    expect(hours('Hourly bottleneck link traffic', 'lru')).toEqual(expected('1 GB', '1 GB'));
    expect(hours('Hourly traffic from the library', 'lru')).toEqual(expected('1 GB', '0 B'));
    expect(textsOf(page, 'h3')).not.toContain('Day by day');
  });

  it('go by the day for a longer one', () => {
    const trace = traceOf([
      ['2024-03-01T10:00Z', 2],
      ['2024-03-03T12:00Z', 3],
    ]);
    const { page } = reportOn(trace, ['lru', 'lru:source=origin']);
    const chart = figureNamed(page, 'Daily total link traffic');
    expect(textsOf(chart, 'title').slice(0, 2)).toEqual(['lru, 2024-03-01: 2 GB', 'lru, 2024-03-03: 1 GB']);
    expect(textsOf(chart, '[aria-label="y-axis label"]')).toEqual(['TLT (GB a day)']);
    expect(
      figureNamed(page, 'Daily total miss traffic').querySelector('svg').getAttribute('aria-label'),
    ).toContain('The lines of lru and lru:source=origin coincide.');
    expect(textsOf(page, 'h3')).not.toContain('Hour by hour');
  });

  it.each([
    // 1 GB is 2.8% of 20 Mbps over the 241 minutes, 11.1% over an hour, and fills the link for whole minutes.
    ['hour', '', 'peak 11.1%'],
    ['minute', 'DELETE FROM stored_link_minute', 'peak 100%'],
  ])("give a link's mean and its busiest %s on the map", (period, tamper, peak) => {
    const { page } = reportOn(EXAMPLE, [{ policy: 'lru', link: '20Mbps' }], tamper);
    expect(textsOf(figureNamed(page, 'lru'), '.label text').slice(0, 2)).toEqual(['2.8%', peak]);
    expect(textsOf(page, '.remark').join()).toContain(`its busiest ${period}.`);
  });

  it('leave the years up to a stray date off the timeline', () => {
    const requests = Array.from({ length: 300 }, (_, at) => [
      new Date(Date.UTC(2024, 2, 1, 10, at)).toISOString(),
      1,
      at % 2,
    ]);
    const { page } = reportOn(traceOf([['2019-01-01T00:00Z', 1, 2], ...requests]), [
      { policy: 'none', warmup: 0 },
    ]);
    const packed = Buffer.from(page.querySelector('.timeline').getAttribute('data-timeline'), 'base64');
    const { start, sampleSeconds, runs } = JSON.parse(gunzipSync(packed).toString());
    // The last viewing begins at 14:59 and ends at 15:15.
    expect([start, sampleSeconds, runs[0].loads[0].length]).toEqual([
      Date.UTC(2024, 2, 1, 10) / 1000,
      60,
      6 * 60,
    ]);
  });

  it.each([
    // Clocks go forward on 31 March, so both early requests come at 20:10 there.
    ['Europe/Oslo', '2024-03-29T23:00Z', '2024-03-30T19:10Z', '2024-03-31T18:10Z', '2024-04-01T21:30Z'],
    ['Asia/Kathmandu', '2024-03-29T18:15Z', '2024-03-30T14:25Z', '2024-03-31T14:25Z', '2024-04-01T17:45Z'],
  ])('give the load by the clock of %s, with idle hours as zero', (zone, first, early, late, last) => {
    const trace = traceOf(
      [
        [first, 1, 0],
        [early, 1, 1],
        [late, 1, 2],
        [last, 1, 0],
      ],
      zone,
    );
    const { db, page } = reportOn(trace, [{ policy: 'lru', topology: 'single', link: '20Mbps' }]);
    const figure = figureNamed(page, 'Load on an average day');
    const rows = rowsBehind(db, figure);
    // Two of the three measured days carry 8 Gbit in that hour.
    expect(rows[20].mean_bps).toBeCloseTo(16e9 / (3 * 3600), 0);
    expect(rows[20].highest_bps).toBeCloseTo(8e9 / 3600, 0);
    expect(rows.filter((row) => row.mean_bps > 0).map((row) => row.hour)).toEqual([0, 20]);
    expect(rows).toHaveLength(24);
    expect(textsOf(figure, 'title')).toContain('lru, 20:00 to 21:00: 1.48 Mbps');
    expect(textOf(figure.querySelector('.legend'))).toContain('capacity, 20 Mbps');
  });

  it('count only the measured part of an hour', () => {
    const trace = traceOf([
      ['2024-03-01T09:00Z', 1, 0],
      ['2024-03-01T10:50Z', 1, 1],
      ['2024-03-01T12:00Z', 1, 1],
    ]);
    const { db, page } = reportOn(trace, [{ policy: 'lru', topology: 'single', warmup: '640min' }]);
    const figure = figureNamed(page, 'Load on an average day');
    // The warm-up ends at 10:40.
    expect(rowsBehind(db, figure)[0]).toMatchObject({ hour: 10, mean_bps: 8e9 / 1200 });
    expect(textOf(figure)).toContain('The link is unlimited.');
  });

  it('say when no minutes are stored', () => {
    const { page } = reportOn(EXAMPLE, ['lru'], 'DELETE FROM stored_link_minute');
    expect(figureNamed(page, 'Load on an average day')).toBeUndefined();
    expect(textsOf(page, '.remark')).toContain('No traffic by the minute is stored for lru.');
  });

  it('keep a policy in one colour from setup to setup', () => {
    const { page } = reportOn(EXAMPLE, ['lru', 'fifo', { policy: 'fifo', seed: 2 }]);
    const colours = (policy) =>
      [...page.querySelectorAll('.drawing title')]
        .filter((tip) => tip.textContent.startsWith(policy))
        .map((tip) => tip.closest('[fill]').getAttribute('fill'));
    expect(new Set(colours('lru'))).toEqual(new Set(['#0072b2']));
    expect(new Set(colours('fifo'))).toEqual(new Set(['#d55e00']));
  });

  it('tell 28 policies apart by line, and by point', () => {
    const palette = new Palette();
    const looks = Array.from({ length: 28 }, (_, index) => palette.of(`policy ${index}`));
    expect(new Set(looks.map(({ colour, dash }) => colour + dash)).size).toBe(28);
    expect(new Set(looks.map(({ colour, symbol }) => colour + symbol.join())).size).toBe(28);
  });

  it.each(['warren', 'chicago', 'ring:99'])('draw %s as a circle', (name) => {
    const radii = layOut(loadTopology(name)).map(([x, y]) => Math.hypot(x, y));
    expect(Math.max(...radii) / Math.min(...radii)).toBeLessThan(1.05);
  });
});

describe("the SSD's load", () => {
  const TITLE = 'Load on the busiest SSD';

  it('is that of the busiest VHO, and names the policies that it limits', () => {
    // In the 15,400 s to the end of the last viewing, v2 writes 1 GB, and reads 2 GB for its viewers and 1 GB for v3.
    const { db, page } = reportOn(EXAMPLE, ['lru', 'none']);
    const chart = figureNamed(page, TITLE);
    expect(rowsBehind(db, chart)).toMatchObject([
      { site: 'v2', ssd_utilisation: expect.closeTo((3 / 6.5 + 1 / 3.5) / 15_400, 12) },
      { ssd_utilisation: 0 },
    ]);
    expect(chart.querySelector('svg').getAttribute('aria-label')).toMatch(/ under lru\.$/);
  });

  it('is left out for runs that were stored without it', () => {
    const { page } = reportOn(EXAMPLE, ['lru'], 'UPDATE stored_hardware SET ssd_utilisation = NULL');
    expect(figureNamed(page, TITLE)).toBeUndefined();
  });
});
