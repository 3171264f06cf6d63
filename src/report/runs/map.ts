// Draws a network as a map, its links coloured by load.
import * as Plot from '@observablehq/plot';
import { extent } from 'simple-statistics';
import type { Role, Topology } from '../../topology/topology.js';
import type { Drawing } from '../figure.js';
import { svg, type Markup } from '../html.js';
import { INK, MUTED } from '../palette.js';
import { shortened } from '../words.js';
import { layOut, type Place } from './graph-layout.js';

/** How one link is drawn. Loads are shares of the top of the colour scale. */
export interface LinkLook {
  /** A link with no load is dashed. */
  readonly load: number;
  /** Drawn as a wider band behind the link. */
  readonly peak?: number;
  /** Up to two lines. Large networks show none. */
  readonly label: readonly string[];
  readonly tip: string;
}

/** The map's dimensions, by number of sites. Larger networks get a larger map with smaller marks. */
const SIZES = [
  { sites: 6, grid: 'small', width: 320, height: 250, radius: 14, stroke: 7 },
  { sites: 15, grid: 'medium', width: 460, height: 350, radius: 13, stroke: 7 },
  { sites: 48, grid: 'medium', width: 460, height: 340, radius: 4, stroke: 5 },
  { sites: 200, grid: 'medium', width: 460, height: 400, radius: 2, stroke: 3.5 },
  { sites: Infinity, grid: 'medium', width: 460, height: 400, radius: 0, stroke: 3.5 },
] as const;

/** How the map draws each role, and the sentence that explains a role which not every network has. */
const MARKS: Record<Role, { fill: string; text: string; isSquare: boolean; key?: string }> = {
  vso: { fill: INK, text: '#fff', isSquare: true },
  vho: { fill: '#fff', text: INK, isSquare: false },
  parent: { fill: '#fff', text: INK, isSquare: true, key: ' A white square is a parent cache.' },
  router: { fill: '#c8ced6', text: INK, isSquare: false, key: ' A grey circle is a router.' },
};

const MAX_LABELLED_LINKS = 14;
const RAMP_STEPS = 40;

/** The colour scale. It darkens as the load grows, so it also works in greyscale. */
const heat = Plot.scale({ color: { type: 'linear', scheme: 'YlOrRd', domain: [0, 1], range: [0.2, 1] } });

/** The colours of the scale in even steps, from no load to the top. */
export const RAMP = Array.from(
  { length: RAMP_STEPS },
  (_, step) => heat.apply((step + 0.5) / RAMP_STEPS) as string,
);

function fitted(places: Place[], width: number, height: number): { places: Place[]; height: number } {
  const [[left, right], [bottom, top]] = [0, 1].map((axis) => extent(places.map((place) => place[axis])));
  const scale = Math.min((width - 70) / (right - left), (height - 50) / (top - bottom));
  const pixel = (value: number): number => Number(value.toFixed(1));
  return {
    places: places.map(([x, y]) => [
      pixel(width / 2 + scale * (x - (left + right) / 2)),
      pixel(25 + scale * (top - y)),
    ]),
    height: Math.round(50 + scale * (top - bottom)),
  };
}

function name(text: string, [x, y]: Place): Markup {
  return svg`<text x="${x}" y="${y}" font-size="10" stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke">${text}</text>`;
}

function pill([first, second]: readonly string[], [x, y]: Place): Markup {
  const width = Math.max(6.6 * first.length, 5.4 * (second?.length ?? 0)) + 8;
  const height = second === undefined ? 16 : 27;
  const top = y - height / 2;
  return svg`<rect x="${x - width / 2}" y="${top}" width="${width}" height="${height}" rx="8" fill="#fff" stroke="#dde2e8"/><text x="${x}" y="${top + 11.7}" font-size="10.5">${first}</text>${second !== undefined && svg`<text x="${x}" y="${top + 23}" font-size="9.5" fill="${MUTED}">${second}</text>`}`;
}

function sitesOf({ sites }: Topology, places: readonly Place[], radius: number): Markup[] {
  const fitInside = radius > 10 && sites.every(({ id }) => id.length <= 3);
  return sites.map(({ id, role }, site) => {
    const [x, y] = places[site];
    const { fill, text, isSquare } = MARKS[role];
    const r = fitInside ? radius : Math.min(radius, 5) + (isSquare ? 3 : 0);
    const shape = svg`<rect x="${x - r}" y="${y - r}" width="${2 * r}" height="${2 * r}" rx="${isSquare ? r / 4 : r}" fill="${fill}" stroke="${INK}"><title>${id}</title></rect>`;
    if (fitInside) return svg`${shape}<text x="${x}" y="${y + 4}" font-size="11" fill="${text}">${id}</text>`;
    const isNamed = isSquare || sites.length <= 24;
    return svg`${shape}${isNamed && name(shortened(id, 14), [x, y - r - 4])}`;
  });
}

function ramp(name: string, top: string, width: number, y: number): Markup {
  const step = width / RAMP_STEPS;
  const steps = RAMP.map(
    (colour, index) =>
      svg`<rect x="${index * step}" y="${y}" width="${step + 0.5}" height="7" fill="${colour}"/>`,
  );
  return svg`<g font-size="11" fill="${MUTED}">${steps}<text y="${y + 21}" text-anchor="start">0</text><text x="${width / 2}" y="${y + 21}">${name}</text><text x="${width}" y="${y + 21}" text-anchor="end">${top}</text></g>`;
}

/** A topology laid out on the page, which can be drawn under any number of loads. */
export class NetworkMap {
  readonly size: (typeof SIZES)[number];
  /** The sentences that explain the sites' shapes. */
  readonly key: string;
  /** By site. */
  readonly places: Place[];
  private readonly height: number;

  constructor(readonly topology: Topology) {
    const { sites } = topology;
    this.size = SIZES.find((size) => sites.length <= size.sites)!;
    ({ places: this.places, height: this.height } = fitted(
      layOut(topology),
      this.size.width,
      this.size.height,
    ));
    this.key =
      'A dashed link is idle. The dark square is the library (VSO) and the white circles are hub offices.' +
      [...new Set(sites.map(({ role }) => MARKS[role].key))].join('');
  }

  /** @param looks One for each link of the topology. */
  draw(looks: readonly LinkLook[], scale: { name: string; top: string }): Drawing {
    const { topology, places, size, height } = this;
    const paint = (share: number, width: number): Markup =>
      svg`stroke="${heat.apply(Math.min(1, share)) as string}" stroke-width="${(size.stroke * width).toFixed(1)}"`;
    const lines = topology.links.map(({ a, b }, link) => {
      const { load, peak, tip } = looks[link];
      const path = (look: Markup): Markup =>
        svg`<path d="M${places[a].join()}L${places[b].join()}" ${look}/>`;
      const strokes =
        load === 0
          ? path(svg`stroke="#b4bcc6" stroke-dasharray="3 3"`)
          : peak === undefined
            ? path(paint(load, 0.4 + load))
            : [path(paint(peak, 1.7)), path(paint(load, 0.7))];
      return svg`<g class="link" stroke-linecap="round">${strokes}<title>${tip}</title></g>`;
    });
    const labels = topology.links.map(({ a, b }, link) => {
      const middle = places[a].map((value, axis) => (value + places[b][axis]) / 2) as Place;
      const { label } = looks[link];
      return (
        topology.links.length <= MAX_LABELLED_LINKS &&
        svg`<g class="label" pointer-events="none">${label.length > 0 && pill(label, middle)}</g>`
      );
    });
    const sites = sitesOf(topology, places, size.radius);
    const markup = svg`<g text-anchor="middle">${lines}${labels}${sites}${ramp(scale.name, scale.top, size.width, height + 4)}</g>`;
    return { markup, width: size.width, height: height + 26 };
  }
}
