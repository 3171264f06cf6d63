import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, it } from 'vitest';
import { launched } from './chromium.js';
import { taggedReport, TAGS } from './fixtures.js';

describe.runIf(process.env.VODRING_CHROMIUM)('the report in Chromium', () => {
  const made = taggedReport();
  const browser = launched();
  const open = (file = join(made.folder, 'report.html'), width = 1200) => browser.open(file, width);
  let shared;
  beforeAll(async () => {
    shared = await browser.chromium.newPage();
    await shared.goto(pathToFileURL(join(made.folder, 'report.html')).href);
  }, 180_000);

  async function rowsBehind(holder) {
    await holder.locator('summary').click();
    return made.db.prepare(await holder.locator('pre').innerText()).all();
  }

  it.each([1200, 360])('loads %i px wide with no error, no request and no sideways scroll', async (width) => {
    const { page, events } = await open(undefined, width);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
    expect(await page.evaluate(() => getComputedStyle(document.querySelector('.grid')).display)).toBe('grid');
    expect(events).toEqual([]);
  });

  it('is forbidden to load anything', async () => {
    const { page } = await open();
    const blocked = page.evaluate(
      () =>
        new Promise((resolve) => {
          document.addEventListener('securitypolicyviolation', (event) => resolve(event.effectiveDirective));
          fetch('data:,text').then(
            () => resolve('loaded'),
            () => undefined,
          );
        }),
    );
    expect(await blocked).toBe('connect-src');
  });

  it('shows names like tags as text', async () => {
    const { page } = await open();
    expect(await page.locator('article h2').allInnerTexts()).toEqual([
      `${TAGS.trace} on ${TAGS.topology}`,
      `Sweep ${TAGS.sweep}`,
    ]);
    expect(await page.title()).toContain(TAGS.topology);
    expect(await page.locator('.chart text').allTextContents()).toContain(TAGS.site);
    expect(await page.locator('img, i, u, h2 b, main script').count()).toBe(0);
  });

  it('has tables equal to their SQL', async () => {
    const shown = (table) =>
      table.locator('data').evaluateAll((all) => all.map((cell) => Number(cell.value)));
    const [runs, sweep] = await shared.locator('.table').all();
    expect(await shown(runs)).toEqual((await rowsBehind(runs)).flatMap((row) => Object.values(row).slice(2)));
    expect(await shown(sweep)).toEqual((await rowsBehind(sweep)).map((row) => row.mean));
  });

  it.each([
    ['Daily total miss traffic', 'tmt_bytes'],
    ['Daily total link traffic', 'tlt_bytes'],
    ['Daily bottleneck link traffic', 'blt_bytes'],
    ['Daily link imbalance', 'slb_bytes'],
    ['Daily SSD overwrite', 'overwrite_per_day'],
    ['Load on an average day', 'mean_bps'],
    ['Load at its highest', 'highest_bps'],
    ['Traffic by sending site', 'bytes'],
    ['Traffic against SSD writes', 'tlt_bytes'],
    ['Total link traffic', 'mean'],
  ])('draws the points of "%s" where its SQL and its axis put them', async (title, column) => {
    const figure = shared.locator(`figure[data-title="${title}"]`).last();
    const { unit, readings, top } = await figure.evaluate((element) => {
      const all = (selector) => [...element.querySelectorAll(selector)];
      const y = (mark) => mark.transform.baseVal[0].matrix.f;
      const ticks = all('[aria-label="y-axis tick label"] text');
      const top = Number(ticks.at(-1).textContent.replace(',', ''));
      return {
        unit: /\((.)/.exec(all('[aria-label="y-axis label"]')[0].textContent)[1],
        readings: all('[aria-label=dot] path').map(
          (dot) => (top * (y(ticks[0]) - y(dot))) / (y(ticks[0]) - y(ticks.at(-1))),
        ),
        top,
      };
    });
    const factor = { '%': 0.01, k: 1e3, M: 1e6, G: 1e9, T: 1e12 }[unit];
    const rows = await rowsBehind(figure);
    rows.sort((a, b) => a.run_id - b.run_id || Number(a.policy === 'fifo') - Number(b.policy === 'fifo'));
    expect(readings.map((reading) => reading / top)).toEqual(
      rows.map((row) => expect.closeTo(row[column] / factor / top, 3)),
    );
  });

  it('saves a chart as an SVG that stands alone', async () => {
    const { page, events } = await open();
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.locator('figure[data-title="Load on an average day"] button').click(),
    ]);
    expect(download.suggestedFilename()).toBe('load-on-an-average-day.svg');
    const file = join(made.folder, 'saved.svg');
    await download.saveAs(file);
    expect(readFileSync(file, 'utf8')).toMatch(/^<svg xmlns="http:\/\/www.w3.org\/2000\/svg"/);
    const saved = await open(file);
    expect(await saved.page.locator('parsererror').count()).toBe(0);
    expect(await saved.page.locator('.legend text').allTextContents()).toEqual([
      `lru (vso to ${TAGS.site})`,
      `lfu (vso to ${TAGS.site})`,
      expect.stringContaining('capacity, 20 Mbps'),
    ]);
    expect(await saved.page.locator('[aria-label=line] path').count()).toBe(2);
    expect([...events, ...saved.events]).toEqual([]);
  });
});
