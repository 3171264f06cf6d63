// The structure of the report, and the boxes that its summaries are made of.
import { html, type Content, type Markup } from './html.js';
import type { Metric } from './metrics.js';
import { capitalised } from './words.js';

export interface Section {
  readonly heading: string;
  readonly body: Content;
}

/** A top-level part of the report: either a group of runs with the same trace and setup, or a sweep. */
export interface Part {
  readonly name: string;
  readonly setup: string;
  /** The conclusion, in a sentence or two. */
  readonly headline: string;
  readonly answer: Content;
  readonly sections: readonly Section[];
}

/** A box with the result on one metric. */
export function card(metric: Metric, body: Content): Markup {
  const initials = /^[A-Z]+$/.test(metric.short) && ` (${metric.short})`;
  return html`<div class="card" data-metric="${metric.column}">
    <h4 title="${metric.meaning}">${capitalised(metric.name)}${initials}</h4>
    ${body}
  </div>`;
}

/** A box with a list of warnings or notes. Renders nothing if the list is empty. */
export function callout(
  kind: 'overload' | 'bad' | 'notes',
  heading: string,
  lines: readonly Content[],
): Content {
  return (
    lines.length > 0 &&
    html`<div class="callout ${kind}">
      <h4>${heading}</h4>
      <ul>
        ${lines.map((line) => html`<li>${line}</li>`)}
      </ul>
    </div>`
  );
}
