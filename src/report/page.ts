// Assembles the report's parts into one self-contained HTML page.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { printable } from '../base/printable.js';
import { programVersion } from '../store/package-files.js';
import { OPENING } from './file.js';
import { html, Markup, type Content } from './html.js';
import { HARMED, OVERWRITE, P95, RANKED, SSD_LIFE, UNDERFLOWS } from './metrics.js';
import type { Part } from './part.js';
import { STYLE } from './style.js';
import { listOf } from './words.js';

/** Reads a script or style sheet to put in the page. */
function assetAt(url: URL | string): string {
  return readFileSync(url, 'utf8').replaceAll('\r\n', '\n');
}

/** One of the page's own scripts, with each module that it imports in the place of the first import of it. */
function ownScript(name: string, included = new Set<string>()): string {
  if (included.has(name)) return '';
  included.add(name);
  return assetAt(new URL(`../../dist/report/browser/${name}.js`, import.meta.url)).replace(
    /^import .* from '\.\/(.+)\.js';\n/gm,
    (_, imported: string) => ownScript(imported, included),
  );
}

/** The page's script and style sheet. The timeline's are added only to a page that has one. */
function assetsFor(body: Markup): { scripts: string[]; style: string } {
  const uplot = (file: string): string =>
    assetAt(createRequire(import.meta.url).resolve(`uplot/dist/${file}`));
  return body.text.includes('<div class="timeline"')
    ? {
        scripts: [ownScript('save-svg'), `${uplot('uPlot.iife.min.js')}\n${ownScript('timeline')}`],
        style: uplot('uPlot.min.css') + STYLE,
      }
    : { scripts: [ownScript('save-svg')], style: STYLE };
}

function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

/** The Content Security Policy: no external resources, and only this page's own scripts and style sheet. */
function securityPolicy(scripts: readonly string[], style: string): string {
  return `default-src 'none'; script-src ${scripts.map(hashOf).join(' ')}; style-src ${hashOf(style)}; base-uri 'none'; form-action 'none'`;
}

/** The links to a part's sections, which stay at the top of the window while the part is in view. */
function contents({ name, sections }: Part, id: string, isOneOfSeveral: boolean): Content {
  const links = [
    ...(isOneOfSeveral ? [['answers', 'All answers']] : []),
    [id, 'The answer'],
    ...sections.map(({ heading }, index) => [`${id}-${index + 1}`, heading]),
  ];
  return (
    sections.length > 0 &&
    html`<nav class="contents" aria-label="Contents of ${name}">
      ${links.map(([target, text]) => html`<a href="#${target}">${text}</a>`)}
    </nav>`
  );
}

function overview(parts: readonly Part[]): Markup {
  const items = parts.map(
    ({ name, setup, headline }, index) =>
      html`<li>
        <a href="#part-${index + 1}">${name}</a>
        <p class="setup">${setup}</p>
        <p class="answer">${headline}</p>
      </li>`,
  );
  return html`<nav id="answers">
    <h2>The answers</h2>
    <p class="setup">
      Policies are compared only on the same trace and setup, so each of these stands alone.
    </p>
    <ol>
      ${items}
    </ol>
  </nav>`;
}

function article(part: Part, index: number, parts: readonly Part[]): Markup {
  const { name, setup, headline, answer, sections } = part;
  const id = `part-${index + 1}`;
  return html`<article id="${id}">
    ${contents(part, id, parts.length > 1)}
    <h2>${name}</h2>
    <p class="setup">${setup}</p>
    <p class="headline">${headline}</p>
    ${answer}
    ${sections.map(
      ({ heading, body }, at) =>
        html`<section id="${id}-${at + 1}">
          <h3>${heading}</h3>
          ${body}
        </section>`,
    )}
  </article>`;
}

export function page(parts: readonly Part[], database: string, heading = 'Cache policies compared'): string {
  const terms = [HARMED, ...RANKED, P95, OVERWRITE, SSD_LIFE, UNDERFLOWS].map(
    ({ short, meaning }) => html`<li><b>${short}</b>: ${meaning}</li>`,
  );
  const body = html`${parts.length > 1 && overview(parts)}${parts.map(article)}`;
  const { scripts, style } = assetsFor(body);
  const document = html`<html lang="en">
    <head>
      <meta charset="utf-8" />
      <meta http-equiv="Content-Security-Policy" content="${securityPolicy(scripts, style)}" />
      <meta name="viewport" content="width=device-width, initial-scale=1" />
      <title>vodring report: ${listOf([...new Set(parts.map(({ name }) => name))], 3)}</title>
      ${new Markup(`<style>${style}</style>`)}
    </head>
    <body>
      <header class="masthead">
        <div>
          <h1>${heading}</h1>
          <span>Simulated with vodring ${programVersion()}</span>
        </div>
      </header>
      <main>${body}</main>
      <footer>
        <ul>
          ${terms}
        </ul>
        <p>
          GB is 10<sup>9</sup> bytes. The SQL under each chart runs on ${database}, with
          <code>vodring query</code> or any SQLite client.
        </p>
      </footer>
      ${scripts.map((script) => new Markup(`<script type="module">${script}</script>`))}
    </body>
  </html>`;
  // Replace control characters in users' names: some make a saved SVG invalid, and others reorder the text around
  // them.
  return `${OPENING}${document.text.split('\n').map(printable).join('\n')}\n`;
}
