// Chart building blocks, drawn by Observable Plot without a browser.
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { formatBytes, formatRate, HOUR } from '../base/quantity.js';
import { CHART_WIDTH, FONT_SIZE, LETTER_WIDTH, type Drawing, type Key } from './figure.js';
import { Markup } from './html.js';
import { lineSwatch, MUTED, type SeriesStyle } from './palette.js';
import { shortened } from './words.js';

/** The part of the DOM that this file uses, since the project is compiled without browser types. */
interface Element {
  outerHTML: string;
  setAttribute(name: string, value: string | number): void;
  querySelector(selector: string): Element | null;
  remove(): void;
}

interface Pen {
  moveTo(x: number, y: number): void;
  lineTo(x: number, y: number): void;
  closePath(): void;
}

const { document } = parseHTML('<!doctype html><html></html>') as { document: never };

export interface Series {
  readonly label: string;
  readonly style: SeriesStyle;
}

interface Point {
  readonly x: number | string | Date;
  readonly y: number | null;
  /** The tooltip. */
  readonly tip: string;
}

/** Renders a Plot chart to SVG, with the report's default size and margins. */
export function draw(options: Plot.PlotOptions): Drawing {
  const { width = CHART_WIDTH, height = 240 } = options;
  const margins = { marginTop: 28, marginRight: 20, marginBottom: 40, marginLeft: 46 };
  const element = Plot.plot({ ...margins, ...options, width, height, document }) as unknown as Element;
  // Drop Plot's style sheet, so that the drawing inherits the font of the enclosing chart, also when saved as a file.
  element.querySelector('style')?.remove();
  element.setAttribute('font-family', 'inherit');
  element.setAttribute('font-size', FONT_SIZE);
  element.setAttribute('overflow', 'visible');
  return { markup: new Markup(element.outerHTML), width, height };
}

/** The largest value, or 0 if there is none. */
export function largest(values: readonly (number | null)[]): number {
  return values.reduce<number>((highest, value) => Math.max(highest, value ?? 0), 0);
}

/** The divisor and unit name for an axis of this column whose largest value is `top`. */
function unitOf(column: string, top: number): [number, string] {
  if (/_(ratio|per_day)$|utilisation$/.test(column)) return [0.01, '%'];
  if (column.endsWith('_seconds')) return top >= 2 * HOUR ? [HOUR, 'h'] : [1, 's'];
  if (column.endsWith('_years')) return [1, 'years'];
  if (!/(bytes|bps)$/.test(column)) return [1, column === 'underflows' ? 'viewings' : 'count'];
  const factor = 1000 ** Math.min(5, Math.floor(Math.log10(Math.max(top, 1)) / 3));
  return [factor, (column.endsWith('bps') ? formatRate : formatBytes)(factor).split(' ')[1]];
}

function tickText(value: number): string {
  const notation = Math.abs(value) >= 10_000 ? 'compact' : 'standard';
  return value.toLocaleString('en-US', { maximumSignificantDigits: 4, notation });
}

/** An axis that starts at zero, labelled with the unit that the column's name ends in. */
export function axis(
  name: string,
  column: string,
  values: readonly (number | null)[],
  per = '',
): Plot.ScaleOptions {
  const top = largest(values);
  const [factor, unit] = unitOf(column, top);
  return {
    label: `${name} (${unit}${per})`,
    labelArrow: 'none',
    transform: (value: number | null) => (value === null ? NaN : value / factor),
    // Round the maximum, because a full link exceeds its capacity by a rounding error, which would add a tick.
    domain: [0, Math.max(Number((top / factor).toPrecision(5)), unit === 'viewings' ? 5 : 0) || 1],
    nice: 5,
    ticks: 5,
    tickSize: 0,
    tickPadding: 6,
    tickFormat: tickText,
    grid: true,
  };
}

/** The legend entries for some series. */
export function keysOf(series: readonly Series[]): Key[] {
  return series.map(({ label, style }) => ({ label, swatch: lineSwatch(style) }));
}

export function line(points: readonly Point[], { colour, dash }: SeriesStyle): Plot.Markish {
  return Plot.line(points, { x: 'x', y: 'y', stroke: colour, strokeWidth: 1.75, strokeDasharray: dash });
}

/** A series' symbol at each point, with tooltips. `r` is the radius. */
export function symbols(points: readonly Point[], { colour, symbol }: SeriesStyle, r = 3): Plot.Markish {
  const trace = (pen: Pen): void => {
    symbol.forEach(([x, y], corner) => pen[corner === 0 ? 'moveTo' : 'lineTo'](r * x, r * y));
    pen.closePath();
  };
  return Plot.dot(points, { x: 'x', y: 'y', fill: colour, title: 'tip', symbol: { draw: trace } });
}

export function zeroLine(): Plot.Markish {
  return Plot.ruleY([0], { stroke: MUTED });
}

/** Plot options for one labelled row per series. Rows are keyed by index, since shortened names may be equal. */
export function rowsFor(series: readonly Series[], rowHeight: number): Plot.PlotOptions {
  const names = series.map(({ label }) => shortened(label, 24));
  return {
    height: rowHeight * series.length + 50,
    marginTop: 10,
    marginLeft: 12 + LETTER_WIDTH * largest(names.map((name) => name.length)),
    y: {
      type: 'band',
      domain: series.keys(),
      tickFormat: (row: number) => names[row],
      tickSize: 0,
      label: null,
      padding: 0.25,
    },
  };
}
