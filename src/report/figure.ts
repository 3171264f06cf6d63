// Frames a drawing as a chart. The title and legend are inside the SVG, so a saved file looks the same as on the
// page.
import { html, svg, type Content, type Markup } from './html.js';
import { INK, MUTED, SWATCH_WIDTH } from './palette.js';
import type { Query } from './query.js';
import { shortened } from './words.js';

/** Small enough to stay legible on a phone. Wide pages set charts side by side. */
export const CHART_WIDTH = 440;
export const FONT_SIZE = 12;
/** The estimated width of a character. Text cannot be measured without a browser, so the estimate is generous. */
export const LETTER_WIDTH = 0.58 * FONT_SIZE;
const LINE_HEIGHT = 19;
export const FONTS = "system-ui, -apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif";

/** A rendered piece of SVG and its size. */
export interface Drawing {
  readonly markup: Markup;
  readonly width: number;
  readonly height: number;
}

/** An entry of a legend. */
export interface Key {
  readonly label: string;
  readonly swatch: Markup;
}

export interface Chart {
  readonly title: string;
  readonly subtitle: string;
  readonly query: Query;
  readonly drawing: Drawing;
  readonly legend: readonly Key[];
}

function legendOf(keys: readonly Key[], width: number): Drawing {
  const indent = SWATCH_WIDTH + 5;
  let [x, y] = [0, LINE_HEIGHT / 2];
  const items = keys.map(({ label, swatch }) => {
    const text = shortened(label, Math.floor((width - indent) / LETTER_WIDTH));
    const needed = indent + text.length * LETTER_WIDTH;
    if (x > 0 && x + needed > width) [x, y] = [0, y + LINE_HEIGHT];
    const item = svg`<g transform="translate(${Math.round(x)},${y})">${swatch}<text x="${indent}" y="4">${text}</text></g>`;
    x += needed + 12;
    return item;
  });
  return { markup: svg`${items}`, width, height: keys.length > 0 ? y + LINE_HEIGHT / 2 : 0 };
}

function wrapped(text: string, width: number): string[] {
  const maxLetters = Math.floor(width / LETTER_WIDTH / 0.92);
  return text.match(new RegExp(`\\S.{0,${maxLetters - 1}}(?=\\s|$)|\\S{${maxLetters}}`, 'gsu')) ?? [];
}

/** A collapsed block that shows a query's SQL. */
export function sqlOf({ sql }: Query): Markup {
  return html`<details>
    <summary>SQL</summary>
    <pre>${sql}</pre>
  </details>`;
}

/** Renders a chart as a `<figure>`, with its SQL and a button that saves the SVG. */
export function figure({ title, subtitle, query, drawing, legend: keys }: Chart): Markup {
  const { width } = drawing;
  const lines = wrapped(subtitle, width);
  const top = 28 + 16 * lines.length;
  const legend = legendOf(keys, width);
  const box = { width: width + 16, height: top + drawing.height + legend.height + 20 };
  const picture = svg`<svg xmlns="http://www.w3.org/2000/svg" class="chart" role="img" aria-label="${title}. ${subtitle}" width="${box.width}" height="${box.height}" viewBox="-8 -8 ${box.width} ${box.height}" font-family="${FONTS}" font-size="${FONT_SIZE}" fill="${INK}" color="${INK}">
<rect x="-8" y="-8" width="${box.width}" height="${box.height}" fill="#fff"/>
<text y="14" font-size="15" font-weight="600">${shortened(title, Math.floor(width / 9))}</text>
${lines.map((line, index) => svg`<text y="${33 + 16 * index}" fill="${MUTED}">${line}</text>`)}
<g class="drawing" transform="translate(0,${top})">${drawing.markup}</g>
<g class="legend" transform="translate(0,${top + drawing.height + 6})">${legend.markup}</g>
</svg>`;
  return html`<figure data-title="${title}">
    ${picture}
    <figcaption>${sqlOf(query)}<button type="button" hidden>Save SVG</button></figcaption>
  </figure>`;
}

/** Lays figures out in as many columns as fit on the page. */
export function grid(figures: Content, size: 'small' | 'medium' | 'large' = 'medium'): Markup {
  return html`<div class="grid ${size}">${figures}</div>`;
}

/** A paragraph of explanation in muted type. */
export function remark(text: Content): Markup {
  return html`<p class="remark">${text}</p>`;
}
