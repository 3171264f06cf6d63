import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { DOMParser } from '@xmldom/xmldom';
import { expect, it } from 'vitest';
import { html } from '../../src/report/html.js';
import { literal } from '../../src/report/query.js';
import { parse, rowsBehind, taggedReport, TAGS, textOf, textsOf } from './fixtures.js';

const made = taggedReport();

it('reports the replays and the sweep, and not the runs of the sweep', () => {
  const page = parse(made.read('report.html'));
  expect(textsOf(page, 'article h2')).toEqual([`${TAGS.trace} on ${TAGS.topology}`, `Sweep ${TAGS.sweep}`]);
  expect(textsOf(page, 'nav .answer')).toEqual(textsOf(page, '.headline'));
});

it('lists every section of every part in the contents', () => {
  const page = parse(made.read('report.html'));
  for (const part of page.querySelectorAll('article')) {
    const [all, top, ...links] = [...part.querySelectorAll('.contents a')].map((link) =>
      page.querySelector(link.getAttribute('href')),
    );
    expect([all.localName, top.id]).toEqual(['nav', part.id]);
    expect(links.length).toBeGreaterThan(0);
    expect(links.flatMap((section) => textsOf(section, 'h3'))).toEqual(textsOf(part, 'h3'));
  }
});

it("keeps users' names as text", () => {
  const source = made.read('report.html');
  for (const name of [TAGS.trace, TAGS.site, TAGS.title, TAGS.topology, TAGS.sweep])
    expect(source).not.toContain(name);
  expect(textOf(parse(source).querySelector('#part-1 .chart'))).toContain(TAGS.site);
  expect(html`<a title="${'"><'}">${['&', html`<b></b>`, false]}</a>`.text).toBe(
    '<a title="&#34;&#62;&#60;">&#38;<b></b></a>',
  );
});

it('holds each script as one module, which imports nothing and declares no name twice', () => {
  const scripts = [...made.read('report.html').matchAll(/<script type="module">(.*?)<\/script>/gs)];
  expect(scripts).toHaveLength(2);
  for (const [, script] of scripts) {
    execFileSync(process.execPath, ['--input-type=module', '--check'], { input: script });
    expect(script).not.toMatch(/^import /m);
  }
});

it('writes any text as SQL that a page can show', () => {
  const text = "it's\u0007\n\u202e";
  expect(literal(text)).toMatch(/^[ -~]+$/);
  expect(
    made.db
      .prepare(`SELECT ${literal(text)}`)
      .pluck()
      .get(),
  ).toBe(text);
});

it('shows SQL that runs, over documented views alone', () => {
  const manual = readFileSync(new URL('../../docs/reference/sql.md', import.meta.url), 'utf8');
  const stored = made.db.prepare('SELECT name FROM sqlite_schema').pluck().all();
  const holders = parse(made.read('report.html')).querySelectorAll('figure, .table');
  // Each of the sweep's four settings has a chart of the viewers harmed, and one of TLT.
  expect(holders.length).toBe(2 + 6 + 2 + 3 + 3 + 1 + 4 * 2 + 1);
  for (const holder of holders) {
    expect(rowsBehind(made.db, holder).length).toBeGreaterThan(0);
    const used = textOf(holder.querySelector('pre'))
      .match(/\w+/g)
      .filter((word) => stored.includes(word));
    for (const view of used) expect(manual).toContain(`| \`${view}\``);
  }
});

it('has charts that are whole XML documents with no stray number', () => {
  const charts = made.read('report.html').match(/<svg xmlns.*?<\/g>\n<\/svg>/gs);
  expect(charts).toHaveLength(24);
  for (const chart of charts) {
    const faults = [];
    new DOMParser({ errorHandler: (_, fault) => faults.push(fault) }).parseFromString(chart, 'image/svg+xml');
    expect(faults).toEqual([]);
    expect(chart).not.toMatch(/NaN|Infinity|undefined|null/);
  }
});
