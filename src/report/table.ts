import { sqlOf } from './figure.js';
import { html, type Content, type Markup } from './html.js';
import { formatMetric } from './metrics.js';
import type { Query } from './query.js';

/** A figure in human units, with its exact value for programs. */
export function datum(column: string, value: number | null): Markup {
  return value === null ? html`–` : html`<data value="${value}">${formatMetric({ column }, value)}</data>`;
}

/** The first cell of a row names it. */
export function table(headings: readonly string[], rows: readonly Content[][], query: Query): Markup {
  const body = rows.map(
    ([name, ...cells]) =>
      html`<tr>
        <th scope="row">${name}</th>
        ${cells.map((cell) => html`<td>${cell}</td>`)}
      </tr>`,
  );
  return html`<div class="table">
    <div class="scroll" tabindex="0">
      <table>
        <thead>
          <tr>
            ${headings.map((heading) => html`<th scope="col">${heading}</th>`)}
          </tr>
        </thead>
        <tbody>
          ${body}
        </tbody>
      </table>
    </div>
    ${sqlOf(query)}
  </div>`;
}
