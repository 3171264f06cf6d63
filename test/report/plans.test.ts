import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { launched } from './chromium.js';
import { figureNamed, parse, prepared, rowsBehind, TAGS, textsOf } from './fixtures.js';

// On a star, two viewers at one site and one at the other each stream a film of 8 Mbps, on each of five days.
const rows = [1, 2, 3, 4, 5].flatMap((day) =>
  [TAGS.site, TAGS.site, 'v2'].map((site) => `a,2024-03-0${day}T10:00:00Z,${site}`),
);
const star = {
  name: TAGS.topology,
  sites: [
    { id: 'vso', role: 'vso' },
    { id: TAGS.site, cache: '1GB' },
    { id: 'v2', cache: '2GB' },
  ],
  links: [TAGS.site, 'v2'].map((site) => ({ between: ['vso', site], capacity: '1Gbps' })),
};
const made = prepared(
  {
    'titles.csv': 'id,size_bytes,bitrate_bps\na,1e9,8e6\n',
    'log.csv': `content,start,site\n${rows.join('\n')}\n`,
    'star.json': JSON.stringify(star),
  },
  [
    'plan log.csv --catalog titles.csv --topology star.json --policy none --ports 10Mbps=100,20Mbps=300 --margin 4 --jobs 1',
    'report --out report.html',
  ].map((line) => line.split(' ')),
);

describe("a plan's page", () => {
  it('is there for its trace after the runs are removed', () => {
    const runs = made.db.prepare('SELECT CAST(run_id AS TEXT) FROM run_summary').pluck().all();
    made.db.prepare('VACUUM INTO ?').run(join(made.folder, 'no-runs.sqlite'));
    made.run(['remove', ...runs, '--db', 'no-runs.sqlite']);
    made.run(['report', 'log', '--out', 'no-runs.html', '--db', 'no-runs.sqlite']);
    expect(textsOf(parse(made.read('no-runs.html')), 'article h2')).toEqual([
      `Plan 1: log on ${TAGS.topology}`,
    ]);
  });

  it('stands in place of its runs, with the design, its cost and its margin', () => {
    const page = parse(made.read('report.html'));
    expect(textsOf(page, 'article h2')).toEqual([`Plan 1: log on ${TAGS.topology}`]);
    expect(textsOf(page, '.headline')).toEqual([
      'none meets the targets with 3 GB of cache and 30 Mbps of links in all, and costs 400 over 5 years.',
    ]);
    expect(textsOf(page, '.winner')).toEqual(['400', '2 of 2 unseen samples held']);
    const map = figureNamed(page, 'The design, under none');
    expect(textsOf(map, 'text.cache')).toEqual(['1 GB', '2 GB']);
    // 2 GB in an hour are 4.44 Mbps.
    expect(textsOf(map, '.link title')).toEqual([
      expect.stringMatching(/^vso-<img src=x>: 20 Mbps, .* 22.2% in its busiest hour/),
      expect.stringMatching(/^vso-v2: 10 Mbps, .* 22.2% in its busiest hour/),
    ]);
    const margin = figureNamed(page, 'The margin');
    // The trace and four samples, with and without a margin, and two unseen samples.
    expect([
      margin.querySelectorAll('[aria-label=dot] circle').length,
      rowsBehind(made.db, margin).length,
    ]).toEqual([12, 12]);
    expect(textsOf(page.querySelectorAll('table')[1], 'tbody tr > :nth-child(-n+3)')).toEqual(
      [
        ['none, chosen', '400', '–'],
        ['none, equal links', '600', '+50.0%'],
        ['none, no margin', '400', '0.0%'],
      ].flat(),
    );
  });
});

describe.runIf(process.env.VODRING_CHROMIUM)("a plan's page in Chromium", () => {
  const browser = launched();
  const open = (width) => browser.open(join(made.folder, 'report.html'), width);

  it.each([1200, 360])(
    'is short at %i px, with no error, no sideways scroll and names as text',
    async (width) => {
      const { page, events } = await open(width);
      const [wide, long] = await page.evaluate(() => [
        document.documentElement.scrollWidth,
        document.documentElement.scrollHeight,
      ]);
      expect([wide, long < 3200, events, await page.locator('img, i').count()]).toEqual([width, true, [], 0]);
    },
  );

  it('leads to the alternatives and their SQL, and saves the design, with the mouse', async () => {
    const { page } = await open(360);
    await page.getByRole('link', { name: 'Alternatives' }).click();
    const section = page.locator('section').last();
    await expect.poll(async () => (await section.boundingBox()).y).toBeLessThan(400);
    await section.locator('summary').click();
    expect(
      made.db
        .prepare(await section.locator('pre').innerText())
        .all()
        .map((row) => row.cost),
    ).toEqual([400, 600, 400]);
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.locator('figure button').first().click(),
    ]);
    expect(readFileSync(await download.path(), 'utf8')).toMatch(/^<svg.*>20 Mbps</s);
  });

  it('reaches and scrolls the list of what to buy with the keyboard', async () => {
    const { page } = await open(360);
    for (const key of ['Tab', 'Tab', 'Enter', 'Tab', 'ArrowRight']) await page.keyboard.press(key);
    const section = page.locator('section').first();
    await expect
      .poll(() => section.locator('.scroll').evaluate((list) => list.scrollLeft))
      .toBeGreaterThan(0);
    for (const key of ['Tab', 'Enter']) await page.keyboard.press(key);
    expect(await section.locator('pre').innerText()).toContain('FROM plan_components');
  });
});
