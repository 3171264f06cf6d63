// The colours, dash patterns and symbols that identify policies.
import { svg, type Markup } from './html.js';

/** Okabe and Ito's colours for colour-blind readers, without the yellow, which is faint on white. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#222222'];
const DASHES = ['none', '7 3', '2 3', '9 3 2 3'];

type Corners = readonly (readonly [number, number])[];

/**
 * The corners of a regular polygon or star, clockwise from the top and rotated by `degrees`. Corners cycle through
 * `radii`.
 */
function polygon(corners: number, degrees: number, radii: number[]): Corners {
  return Array.from({ length: corners }, (_, corner) => {
    const angle = 2 * Math.PI * (corner / corners + degrees / 360);
    const radius = radii[corner % radii.length];
    return [radius * Math.sin(angle), -radius * Math.cos(angle)];
  });
}

/** There is one more symbol than there are colours, so a pair of colour and symbol repeats only after 56 policies. */
const SYMBOLS = [
  polygon(16, 0, [1]),
  polygon(4, 45, [1.25]),
  polygon(3, 0, [1.4]),
  polygon(4, 0, [1.3]),
  polygon(3, 180, [1.4]),
  polygon(10, 0, [1.55, 0.7]),
  polygon(3, 90, [1.4]),
  polygon(8, 45, [1.6, 0.6]),
];

/** The limit on lines in a chart. More could not be told apart. */
export const MAX_LINES = 14;

export const INK = '#1c2530';
export const MUTED = '#5b6673';

export interface SeriesStyle {
  readonly colour: string;
  readonly dash: string;
  readonly symbol: Corners;
}

/** Assigns each policy a colour, dash pattern and symbol on first use, and keeps them for the whole report. */
export class Palette {
  private readonly styles = new Map<string, SeriesStyle>();

  has(policy: string): boolean {
    return this.styles.has(policy);
  }

  of(policy: string): SeriesStyle {
    const index = this.styles.size;
    if (!this.styles.has(policy)) {
      this.styles.set(policy, {
        colour: COLOURS[index % COLOURS.length],
        dash: DASHES[Math.floor(index / COLOURS.length) % DASHES.length],
        symbol: SYMBOLS[index % SYMBOLS.length],
      });
    }
    return this.styles.get(policy)!;
  }
}

export const SWATCH_WIDTH = 24;

/** A legend sample of a policy's line and symbol, drawn from x = 0 along y = 0. */
export function lineSwatch({ colour, dash, symbol }: SeriesStyle): Markup {
  const points = symbol.map(([x, y]) => `${(SWATCH_WIDTH / 2 + 4 * x).toFixed(1)},${(4 * y).toFixed(1)}`);
  return svg`<path d="M0,0H${SWATCH_WIDTH}" stroke="${colour}" stroke-width="2" stroke-dasharray="${dash}"/><polygon points="${points.join(' ')}" fill="${colour}"/>`;
}

export function boxSwatch(colour: string, opacity = 1): Markup {
  return svg`<rect y="-5" width="${SWATCH_WIDTH}" height="10" rx="2" fill="${colour}" fill-opacity="${opacity}"/>`;
}

/** A policy's swatch followed by its name, for text and tables. */
export function badge(label: string, style: SeriesStyle): Markup {
  return svg`<span class="policy"><svg viewBox="0 -6 ${SWATCH_WIDTH} 12" aria-hidden="true">${lineSwatch(style)}</svg>${label}</span>`;
}
