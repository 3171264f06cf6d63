// The report section with a map of the network for each run, its links coloured by load.
import * as Plot from '@observablehq/plot';
import { extent } from 'simple-statistics';
import { formatBytes, formatPercent, formatRate } from '../../base/quantity.js';
import { cellText } from '../cells.js';
import { linkName, type Role, type Topology } from '../../topology/topology.js';
import { figure, grid, remark, type Drawing } from '../figure.js';
import { svg, type Markup } from '../html.js';
import { INK, MUTED } from '../palette.js';
import type { Section } from '../part.js';
import { largest } from '../plot.js';
import { ask } from '../query.js';
import { shortened } from '../words.js';
import type { Group } from './groups.js';
import { layOut, type Place } from './graph-layout.js';

interface Load {
  source: string;
  destination: string;
  capacity_bps: number | null;
  bytes: number;
  utilisation: number;
}

/** The map's dimensions, by number of sites. Larger networks get a larger map with smaller marks. */
const SIZES = [
  { sites: 6, grid: 'small', width: 320, height: 215, radius: 14, stroke: 7 },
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

function pill(text: string, [x, y]: Place): Markup {
  const width = 6.6 * text.length + 8;
  return svg`<rect x="${x - width / 2}" y="${y - 8}" width="${width}" height="16" rx="8" fill="#fff" stroke="#dde2e8"/><text x="${x}" y="${y + 3.7}" font-size="10.5">${text}</text>`;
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
  const steps = Array.from({ length: RAMP_STEPS }, (_, index) => {
    const colour = heat.apply((index + 0.5) / RAMP_STEPS) as string;
    return svg`<rect x="${index * step}" y="${y}" width="${step + 0.5}" height="7" fill="${colour}"/>`;
  });
  return svg`<g font-size="11" fill="${MUTED}">${steps}<text y="${y + 21}" text-anchor="start">0</text><text x="${width / 2}" y="${y + 21}">${name}</text><text x="${width}" y="${y + 21}" text-anchor="end">${top}</text></g>`;
}

function tipOf({ source, destination, bytes, utilisation, capacity_bps: capacity }: Load): string {
  const share = capacity === null ? 'unlimited' : `${formatPercent(utilisation)} of ${formatRate(capacity)}`;
  return `${source} to ${destination}: ${formatBytes(bytes)}, ${share}`;
}

/** For each link, the row of the direction that carries more bytes. */
function busierDirections({ sites, links }: Topology, rows: readonly Load[]): Load[] {
  const byEnds = new Map(rows.map((row) => [JSON.stringify([row.source, row.destination]), row]));
  const between = (from: number, to: number): Load =>
    byEnds.get(JSON.stringify([sites[from].id, sites[to].id]))!;
  return links.map(({ a, b }) => (between(b, a).bytes > between(a, b).bytes ? between(b, a) : between(a, b)));
}

export function networkSection({ db, runs }: Group): Section {
  const { topology } = runs[0].config;
  const size = SIZES.find(({ sites }) => topology.sites.length <= sites)!;
  const { places, height } = fitted(layOut(topology), size.width, size.height);
  const isLimited = topology.links.every((link) => link.capacityBps < Infinity);
  const column = isLimited ? 'utilisation' : 'bytes';
  const queries = runs.map((run) =>
    ask<Load>(
      db,
      `
SELECT source, destination, capacity_bps, bytes, utilisation
FROM link_summary
WHERE run_id = ${run.id}`,
    ),
  );
  const highest = largest(queries.flatMap(({ rows }) => rows.map((row) => row[column])));
  const top = (isLimited ? Math.ceil(10 * highest) / 10 : highest) || 1;

  const draw = (loads: Load[]): Drawing => {
    const lines = topology.links.map(({ a, b }, link) => {
      const share = loads[link][column] / top;
      const paint =
        share === 0
          ? svg`stroke="#b4bcc6" stroke-dasharray="3 3"`
          : svg`stroke="${heat.apply(share) as string}" stroke-width="${(size.stroke * (0.4 + share)).toFixed(1)}"`;
      return svg`<path d="M${places[a].join()}L${places[b].join()}" stroke-linecap="round" ${paint}><title>${tipOf(loads[link])}</title></path>`;
    });
    const labels = topology.links.map(({ a, b }, link) => {
      const middle = places[a].map((value, axis) => (value + places[b][axis]) / 2) as Place;
      return (
        topology.links.length <= MAX_LABELLED_LINKS &&
        loads[link].bytes > 0 &&
        pill(cellText(column, loads[link][column]), middle)
      );
    });
    const scale = ramp(
      isLimited ? 'mean share of capacity' : 'bytes carried',
      cellText(column, top),
      size.width,
      height + 4,
    );
    const markup = svg`<g text-anchor="middle">${lines}${labels}${sitesOf(topology, places, size.radius)}${scale}</g>`;
    return { markup, width: size.width, height: height + 26 };
  };

  const figures = runs.map((run, index) => {
    const loads = busierDirections(topology, queries[index].rows);
    const worst = loads.reduce((a, b) => (b[column] > a[column] ? b : a));
    const subtitle =
      worst.bytes === 0
        ? 'No link carries anything'
        : `Busiest link: ${linkName(topology, loads.indexOf(worst))}, ${cellText(column, worst[column])}`;
    return figure({ title: run.label, subtitle, query: queries[index], drawing: draw(loads), legend: [] });
  });
  return {
    heading: 'The network',
    body: [
      remark(
        'Each link shows its busier direction over the measured period, on one scale for all policies. ' +
          'A dashed link is idle. The dark square is the library (VSO) and the white circles are hub offices.' +
          [...new Set(topology.sites.map(({ role }) => MARKS[role].key))].join(''),
      ),
      grid(figures, size.grid),
    ],
  };
}
