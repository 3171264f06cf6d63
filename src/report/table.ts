import { sqlOf } from './figure.js';
import { html, type Content, type Markup } from './html.js';
import { formatMetric } from './metrics.js';
import type { Query } from './query.js';

/** Formats a figure in readable units, with the exact value in a `<data>` attribute. */
export function datum(column: string, value: number | null): Markup {
  return value === null ? html`–` : html`<data value="${value}">${formatMetric({ column }, value)}</data>`;
}

/** Renders a table with its SQL. The first cell of each row is the row's heading. */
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
