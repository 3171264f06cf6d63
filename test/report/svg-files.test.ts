import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { describe, expect, it, onTestFinished } from 'vitest';
import { chartsOf, writeSvgFiles } from '../../src/report/svg-files.js';
import { scratchFolder } from '../store/fixtures.js';
import { FULL } from '../support/full-run.js';
import { parse, taggedReport, textsOf } from './fixtures.js';

const RULES = { database: 'vodring.sqlite', replace: false };
const chart = (title, body = '') => `<figure data-title="${title}"><svg class="chart">${body}</svg></figure>`;
const pageOf = (name, ...charts) =>
  `<html><body><article><h2>${name}</h2><section><h3>By cache</h3>${charts.join('')}</section></article></body></html>`;

describe('SVG files', () => {
  it('are named by part, section and title, safely and each differently', () => {
    const page = pageOf(
      '../Wéek/1',
      chart('Hits'),
      chart('hits!'),
      chart('By cache'),
      chart('長'.repeat(99)),
    );
    expect([...chartsOf(page).keys()]).toEqual([
      'wéek-1-by-cache-hits.svg',
      'wéek-1-by-cache-hits-2.svg',
      'wéek-1-by-cache.svg',
      `wéek-1-by-cache-${'長'.repeat(24)}.svg`,
    ]);
  });

  it('escape text and attributes as XML', () => {
    const [text] = chartsOf(
      pageOf('a', chart('b', '<g aria-label="<&amp;"><title>&lt;i&gt;&nbsp;</title></g>')),
    ).values();
    expect(text).toContain('<g aria-label="&#60;&#38;"><title>&#60;i&#62;\u00a0</title></g>');
  });

  it("replace earlier charts, but no file of the user's unless asked", async () => {
    const folder = join(scratchFolder(), 'new', 'charts');
    const page = (mark) => pageOf('a', chart('one', mark), chart('two'));
    const [one, two] = ['one', 'two'].map((title) => join(folder, `a-by-cache-${title}.svg`));
    expect(await writeSvgFiles(folder, RULES, page('first'))).toBe(2);
    await writeSvgFiles(folder, RULES, page('second'));
    writeFileSync(two, 'edited');
    await expect(writeSvgFiles(folder, RULES, page('third'))).rejects.toThrow('pass --replace');
    expect([one, two].map((file) => readFileSync(file, 'utf8'))).toEqual([
      expect.stringContaining('second'),
      'edited',
    ]);
    await writeSvgFiles(folder, { ...RULES, replace: true }, page('third'));
    expect(readFileSync(two, 'utf8')).toMatch(/^<\?xml/);
    await expect(writeSvgFiles(one, RULES, page(''))).rejects.toThrow('it is a file');
  });
});

describe.runIf(FULL && process.env.VODRING_CHROMIUM)("a report's SVG files in Chromium", () => {
  const made = taggedReport();

  it('are all its charts, and each opens alone with the same text', async () => {
    const [html, folder] = [made.read('report.html'), scratchFolder()];
    await writeSvgFiles(folder, RULES, html);
    const charts = [...parse(html).querySelectorAll('svg.chart')];
    expect(charts.length).toBeGreaterThan(10);
    expect(readdirSync(folder)).toHaveLength(charts.length);

    const browser = await chromium.launch({
      executablePath: process.env.VODRING_CHROMIUM,
      args: ['--disable-gpu', '--disable-background-networking', '--disable-component-update'],
    });
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    for (const [index, name] of [...chartsOf(html).keys()].entries()) {
      await page.goto(pathToFileURL(join(folder, name)).href);
      const shown = await page.evaluate(() => ({
        isSvg: document.documentElement instanceof SVGSVGElement && !document.querySelector('parsererror'),
        width: document.documentElement.viewBox.baseVal.width,
        texts: [...document.querySelectorAll('text')].map((text) =>
          text.textContent.replace(/\s+/g, ' ').trim(),
        ),
      }));
      expect(shown, name).toEqual({
        isSvg: true,
        width: Number(charts[index].getAttribute('width')),
        texts: textsOf(charts[index], 'text'),
      });
    }
  }, 120_000);
});
