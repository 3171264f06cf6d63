// Assembles the report's parts into one self-contained HTML page.
import { createHash } from 'node:crypto';
import { printable } from '../base/printable.js';
import { programVersion } from '../store/package-files.js';
import { OPENING } from './file.js';
import { html, Markup } from './html.js';
import { HARMED, OVERWRITE, RANKED, UNDERFLOWS } from './metrics.js';
import type { Part } from './part.js';
import { STYLE } from './style.js';
import { listOf } from './words.js';

const SCRIPT = `
for (const button of document.querySelectorAll('figure button')) {
  const figure = button.closest('figure');
  button.hidden = false;
  button.addEventListener('click', () => {
    const text = new XMLSerializer().serializeToString(figure.querySelector('svg'));
    const link = document.createElement('a');
    link.href = URL.createObjectURL(new Blob([text], { type: 'image/svg+xml' }));
    link.download = figure.dataset.title.toLowerCase().replace(/[^\\p{L}\\p{N}]+/gu, '-') + '.svg';
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  });
}
`;

function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

/** The Content Security Policy: no external resources, and only this page's own script and style sheet. */
const SECURITY_POLICY = `default-src 'none'; script-src ${hashOf(SCRIPT)}; style-src ${hashOf(STYLE)}; base-uri 'none'; form-action 'none'`;

function overview(parts: readonly Part[]): Markup {
  const items = parts.map(
    ({ name, setup, headline }, index) =>
      html`<li>
        <a href="#part-${index + 1}">${name}</a>
        <p class="setup">${setup}</p>
        <p class="answer">${headline}</p>
      </li>`,
  );
  return html`<nav>
    <h2>The answers</h2>
    <p class="setup">
      Policies are compared only on the same trace and setup, so each of these stands alone.
    </p>
    <ol>
      ${items}
    </ol>
  </nav>`;
}

function article({ name, setup, headline, answer, sections }: Part, index: number): Markup {
  return html`<article id="part-${index + 1}">
    <h2>${name}</h2>
    <p class="setup">${setup}</p>
    <p class="headline">${headline}</p>
    ${answer}
    ${sections.map(
      ({ heading, body }) =>
        html`<section>
          <h3>${heading}</h3>
          ${body}
        </section>`,
    )}
  </article>`;
}

export function page(parts: readonly Part[], database: string): string {
  const terms = [HARMED, ...RANKED, OVERWRITE, UNDERFLOWS].map(
    ({ short, meaning }) => html`<li><b>${short}</b>: ${meaning}</li>`,
  );
  const document = html`<html lang="en">
    <head>
      <meta charset="utf-8" />
      <meta http-equiv="Content-Security-Policy" content="${SECURITY_POLICY}" />
      <meta name="viewport" content="width=device-width, initial-scale=1" />
      <title>vodring report: ${listOf([...new Set(parts.map(({ name }) => name))], 3)}</title>
      ${new Markup(`<style>${STYLE}</style>`)}
    </head>
    <body>
      <header class="masthead">
        <div>
          <h1>Cache policies compared</h1>
          <span>Simulated with vodring ${programVersion()}</span>
        </div>
      </header>
      <main>${parts.length > 1 && overview(parts)}${parts.map(article)}</main>
      <footer>
        <ul>
          ${terms}
        </ul>
        <p>
          GB is 10<sup>9</sup> bytes. The SQL under each chart runs on ${database}, with
          <code>vodring query</code> or any SQLite client.
        </p>
      </footer>
      ${new Markup(`<script>${SCRIPT}</script>`)}
    </body>
  </html>`;
  // Replace control characters in users' names: some make a saved SVG invalid, and others reorder the text around
  // them.
  return `${OPENING}${document.text.split('\n').map(printable).join('\n')}\n`;
}
