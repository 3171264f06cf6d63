import { describe, expect, it } from 'vitest';
import { renderReport } from '../../src/report/report.js';
import { EXAMPLE } from '../cli/harness.js';
import { figureNamed, parse, prepared, textOf, textsOf } from './fixtures.js';

const SWEEPS = {
  sizes: 'policy: [lru, "lru:source=origin", none, fifo]\ncache: [1GB, 2GB, 100GB]\nseeds: 2',
  option: 'policy: [lru, { spec: "pbc:beta=log", set: { csf: [1, 10] } }]',
  bitrates: 'policy: lru\nbitrate-factor: [0.5, 1]\nbaseline: { bitrate-factor: 1 }',
  links: 'policy: lru\nlink: [unlimited, 4Mbps]\nbaseline: { link: unlimited }',
};
const made = prepared(
  {
    ...EXAMPLE,
    ...Object.fromEntries(
      Object.entries(SWEEPS).map(([name, axes]) => [
        `${name}.yaml`,
        `trace: log\nmetrics: tlt_bytes\n${axes}`,
      ]),
    ),
  },
  [
    'import log.csv --catalog titles.csv --name log',
    ...Object.keys(SWEEPS).map((name) => `sweep ${name}.yaml --jobs 1`),
  ].map((line) => line.split(' ')),
);

/** The page as it would be after `changes`, which are then undone. */
function pageOf(sweep, changes = '') {
  made.db.exec(`BEGIN; ${changes}`);
  try {
    return parse(renderReport(made.db, { runs: [], sweeps: [sweep] }));
  } finally {
    made.db.exec('ROLLBACK');
  }
}

/** Points 1 to 4 are the policies at the first cache size, 5 to 8 at the second, and so on. The ends are in percent of lru's 3 GB. */
function difference(point, low, high) {
  const mean = (low + high) / 2;
  return `UPDATE stored_sweep_mean SET mean = ${3e9 * (1 + mean / 100)}, difference = ${mean}, difference_low = ${low}, difference_high = ${high},
    relative_change = ${mean / 100} WHERE sweep_id = 1 AND point = ${point};`;
}

const headline = (page) => textOf(page.querySelector('.headline'));

describe('a sweep', () => {
  it('is answered from its baseline', () => {
    // The worked example: 3 GB under lru and fifo, 4 GB from the origin, 6 GB with no cache.
    const page = pageOf('sizes');
    expect(headline(page)).toBe('No viewer is harmed. No rival beats lru on total link traffic.');
    expect(textsOf(page, '.card li')).toEqual([
      'fifo The same.',
      'lru:source=origin 33.3% higher at all 3 settings.',
      'none 100.0% higher at all 3 settings. Not ranked: it caches nothing.',
    ]);
    expect(textOf(page.querySelector('.notes'))).toContain('On a log, seeds change only tie-breaks');
  });

  it('counts a difference only if its interval leaves out zero', () => {
    const page = pageOf('sizes', difference(4, -30, -10) + difference(8, -90, 1) + difference(12, 2, 4));
    expect(textsOf(page, '.card li')[0]).toBe(
      'fifo 20.0% lower at 1 of 3 settings, but 3.0% higher at 1 of 3 settings; otherwise no clear difference.',
    );
  });

  it('names the best mean, though another policy has more clear gains', () => {
    const small = [2, 6, 10].map((point) => difference(point, -2, -1)).join('');
    const page = pageOf(
      'sizes',
      small + difference(4, -41, 1) + difference(8, -21, 1) + difference(12, -3, -1),
    );
    expect(headline(page)).toBe(
      'No viewer is harmed. fifo is best on total link traffic at all 3 settings: 2.0% to 20.0% lower than lru, clearly at 1 of 3 settings.',
    );
    expect(textsOf(page, '.card li')[0]).toMatch(/^fifo/);
  });

  it('names the best at each setting where the lines cross, and never a reference', () => {
    const small = [2, 6].map((point) => difference(point, -2, -1)).join('');
    const none = [3, 7, 11].map((point) => difference(point, -99, -98)).join('');
    expect(headline(pageOf('sizes', small + difference(4, -50, -40) + difference(12, 1, 2) + none))).toBe(
      'No viewer is harmed. References aside, on total link traffic, ' +
        'fifo is best at cache 1GB; lru:source=origin at cache 2GB; lru at cache 100GB.',
    );
  });

  it('says when a lead may be chance', () => {
    expect(headline(pageOf('sizes', difference(4, -21, 1) + difference(8, 1, 2)))).toContain(
      'fifo is best at cache 1GB; lru at cache 2GB; lru and fifo at cache 100GB (a lead may be chance).',
    );
    expect(headline(pageOf('sizes', difference(4, -21, 1)))).toContain(
      'fifo is best on total link traffic at all 3 settings: 10.0% lower than lru at 1 of 3 settings, which may be chance.',
    );
  });

  it('ranks no what-if against another', () => {
    expect(headline(pageOf('bitrates'))).toMatch(
      /Total link traffic: from 1.5 GB \(bitrate-factor 0.5\) to 3 GB \(bitrate-factor 1\)\.$/,
    );
  });

  it("keeps a ratio's interval within 0 and 100%, and gives its differences in points", () => {
    const page = pageOf(
      'sizes',
      `UPDATE stored_sweep SET definition = 'metrics: hit_ratio';
       UPDATE stored_sweep_mean SET mean = 0.9, low = 0.7, high = 1.1 WHERE point IN (1, 5, 9);
       UPDATE stored_sweep_mean SET mean = 0.1, low = -0.1, high = 0.3 WHERE point = 3;
       UPDATE stored_sweep_mean SET mean = 0.945, low = 0.925, high = 0.965, difference = 0.045, difference_low = 0.04,
         difference_high = 0.05, relative_change = 0.05 WHERE point = 4;`,
    );
    const cells = textsOf(page, 'tbody td');
    expect(cells[0]).toBe('90.0% (70.0% to 100.0%)');
    expect(cells[2]).toMatch(/^10.0% \(0.0% to 30.0%\)/);
    expect(cells[3]).toBe('94.5% ± 2.0 points+4.5 ± 0.5 points+5.0% of the baseline');
    expect(textsOf(page, '.card li')[0]).toMatch(/^fifo 4.5 points higher at 1 of 3/);
    expect(headline(page)).toContain('lru is best at cache 2GB and cache 100GB; fifo at cache 1GB.');
  });

  it('draws each mean with its interval', () => {
    const change = 'UPDATE stored_sweep_mean SET low = 1e9, high = 5e9 WHERE sweep_id = 1 AND point = 5';
    const figure = figureNamed(pageOf('sizes', change), 'Total link traffic');
    expect(textsOf(figure, 'title').slice(0, 2)).toEqual([
      'lru, cache 1GB: 3 GB (3 GB to 3 GB)',
      'lru, cache 2GB: 3 GB (1 GB to 5 GB)',
    ]);
    const [atThree, whisker] = figure.querySelectorAll('[aria-label=rule]')[1].querySelectorAll('line');
    const zero = Number(figure.querySelector('[aria-label=rule] line').getAttribute('y1'));
    const height = (line, end) => zero - Number(line.getAttribute(end));
    expect(['y1', 'y2'].map((end) => (3 * height(whisker, end)) / height(atThree, 'y1'))).toEqual([
      expect.closeTo(1),
      expect.closeTo(5),
    ]);
    expect(textOf(figure)).toContain('cache (log scale)');
  });

  it("runs along a policy's option, with the other policies level", () => {
    const page = pageOf('option');
    const figure = figureNamed(page, 'Total link traffic');
    expect(textsOf(figure, '.legend text')).toEqual(['lru', 'pbc:beta=log']);
    expect(textsOf(figure, 'title').slice(0, 2)).toEqual(['lru: 3 GB', 'lru: 3 GB']);
    expect(headline(page)).toMatch(/^No viewer is harmed\. One seed, so any difference may be chance\./);
  });

  it('puts unlimited last, and says where viewers stall', () => {
    const page = pageOf('links');
    expect(textsOf(page, '[aria-label="x-axis tick label"] text')).toEqual([
      '4 Mbps',
      'unlimited',
      '4 Mbps',
      'unlimited',
    ]);
    expect(textsOf(page, '.bad li')).toEqual(['lru: at 1 of 2 settings, up to 66.7% of viewers.']);
    expect(headline(page)).toMatch(/^lru harms up to 66.7% of viewers\./);
    expect(textsOf(page, '.card li')).toEqual([
      'link 4Mbps 66.7 points higher.',
      'link 4Mbps Not ranked, where viewers go unserved.',
    ]);
  });

  it('counts no gain at a point that serves fewer viewers than its baseline', () => {
    const harm = (points) =>
      `UPDATE stored_summary SET harmed_requests = 1, underflows = 1 WHERE run_id IN (SELECT run_id FROM sweep_runs WHERE sweep = 'sizes' AND ${points});`;
    const gain = difference(4, -50, -40);
    expect(headline(pageOf('sizes', gain + harm('point = 4')))).toBe(
      'fifo harms up to 33.3% of viewers, and lru, lru:source=origin and none harm none. ' +
        'No rival beats lru on total link traffic where viewers are served.',
    );
    expect(headline(pageOf('sizes', gain + harm('true')))).toMatch(/^The network is too small.*not ranked/);
  });

  it('says that it is unfinished', () => {
    expect(headline(pageOf('sizes', 'DELETE FROM stored_run WHERE run_id = 2'))).toMatch(
      /^This sweep is unfinished\./,
    );
    expect(headline(pageOf('sizes', 'DELETE FROM stored_run'))).toBe('No point has means yet.');
  });
});
