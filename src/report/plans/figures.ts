// The two figures of a plan: the design on the network, and how near each sample came to the targets.
import * as Plot from '@observablehq/plot';
import type { Database } from 'better-sqlite3';
import { formatBytes, formatCount, formatPercent, formatRate } from '../../base/quantity.js';
import type { ComponentRow, DesignKind, SampleRow } from '../../store/plans.js';
import { cachesOf, type Topology } from '../../topology/topology.js';
import { CHART_WIDTH, figure } from '../figure.js';
import { svg, type Markup } from '../html.js';
import { INK } from '../palette.js';
import { draw } from '../plot.js';
import { ask, type Query } from '../query.js';
import { type LinkLook, NetworkMap } from '../runs/map.js';

/** A map with more sites than this has no room for their sizes. */
const MAX_LABELLED_SITES = 15;
/** In pixels: the length of a link with room for two lines, a cache's label with its site, and the space for one on top. */
const [ROOMY_LINK, LABEL_WIDTH, TOP_MARGIN] = [105, 64, 8];
/** A label is wide, so above or below its site it comes nearer to the links than its direction says. */
const SIDEWAYS_BIAS = 0.35;
const SIDES: [number, number][] = [
  [0, 1],
  [1, 0],
  [-1, 0],
  [0, -1],
];
const [HELD, MISSED] = ['#0072b2', '#d55e00'];

/** The side of a site that is furthest from its links and has room for a label, as a step right and down. */
function freeSide({ topology, places, size }: NetworkMap, site: number, indent: number): [number, number] {
  const [x, y] = places[site];
  const taken = topology.links.flatMap(({ a, b }) =>
    a === site ? [places[b]] : b === site ? [places[a]] : [],
  );
  // A long name stands above its site.
  if (topology.sites.some(({ id }) => id.length > 3)) taken.push([x, y - 1]);
  const crowding = ([dx, dy]: [number, number]): number =>
    dx !== 0 && Math.abs(x + dx * LABEL_WIDTH - size.width / 2) > size.width / 2 + indent
      ? Infinity
      : (dx === 0 ? SIDEWAYS_BIAS : 0) +
        Math.max(
          ...taken.map(([toX, toY]) => (dx * (toX - x) + dy * (toY - y)) / Math.hypot(toX - x, toY - y)),
        );
  return SIDES.reduce((best, side) => (crowding(side) < crowding(best) ? side : best));
}

/** @param down The link that was down when the loads were measured. */
export function designFigure(
  network: Topology,
  policy: string,
  query: Query<ComponentRow>,
  down?: string | null,
): Markup {
  const map = new NetworkMap(network);
  const [caches, links] = (['cache', 'link'] as const).map((kind) =>
    query.rows.filter((row) => row.kind === kind),
  );
  const isRoomy = network.links.every(
    ({ a, b }) =>
      Math.hypot(...map.places[a].map((value, axis) => value - map.places[b][axis])) >= ROOMY_LINK,
  );
  const looks = links.map(
    ({ name, capacity_bps: capacity, utilisation, busy_utilisation: busy }): LinkLook => {
      const [size, load, peak] = [formatRate(capacity ?? Infinity), utilisation ?? 0, busy ?? 0];
      if (capacity === null) return { load, label: [size], tip: `${name}: ${size}` };
      const tip = `${name}: ${size}, ${formatPercent(load)} used on average and ${formatPercent(peak)} in its busiest hour`;
      return { load, peak, label: isRoomy ? [size, `mean ${formatPercent(load)}`] : [size], tip };
    },
  );
  const drawing = map.draw(looks, { name: 'mean load; the edge is the busiest hour', top: '100%' });
  // A small map is centred in a chart of the usual width, which leaves room for labels at its sides.
  const indent = Math.max(0, (CHART_WIDTH - drawing.width) / 2);
  const sizes = cachesOf(network).map((site, at) => {
    const [x, y] = map.places[site];
    const [dx, dy] = freeSide(map, site, indent);
    const reach = map.size.radius + 4;
    const anchor = ['end', 'middle', 'start'][dx + 1];
    return svg`<text class="cache" x="${x + dx * reach}" y="${y + 4 + dy * (reach + 3)}" text-anchor="${anchor}">${formatBytes(caches[at].cache_bytes ?? Infinity)}</text>`;
  });
  const labels =
    network.sites.length <= MAX_LABELLED_SITES &&
    svg`<g font-size="11" font-weight="600" stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke">${sizes}</g>`;
  return figure({
    title: `The design, under ${policy}`,
    subtitle: `Caches and link speeds, with the trace's load${down ? ` while ${down} is down` : ''}. The dark square is the library.`,
    query,
    drawing: {
      height: drawing.height + TOP_MARGIN,
      width: drawing.width + 2 * indent,
      markup: svg`<g transform="translate(${indent},${TOP_MARGIN})">${drawing.markup}${labels}</g>`,
    },
    legend: [],
  });
}

function tipOf({ sample, seed, link_down: down, underflows, miss }: SampleRow): string {
  const name = sample === 0 ? 'The trace' : `Sample ${sample} (seed ${seed})`;
  return `${name}: ${miss ?? `${formatCount(underflows ?? 0, 'underflow')}${down ? ` with ${down} down` : ''}`}`;
}

export function marginFigure(
  db: Database,
  planId: number,
  designs: readonly { design: number; kind: DesignKind }[],
): Markup {
  const [alone, chosen] = ['no-margin', 'chosen'].map(
    (wanted) => designs.find(({ kind }) => kind === wanted)?.design,
  );
  const query = ask<SampleRow & { design: number }>(
    db,
    `
SELECT design, sample, seed, unseen, meets, link_down, underflows, limit_ratio, miss
FROM plan_samples
WHERE plan_id = ${planId} AND design IN (${[chosen, alone].filter(Boolean).join(', ')})
ORDER BY design, sample`,
  );
  const groups = ['No margin', 'Chosen', 'Chosen, unseen'];
  const ratios = query.rows.map((row) => row.limit_ratio ?? 0).filter((ratio) => ratio > 0);
  const domain = [Math.min(0.5, ...ratios) / 1.3, Math.max(2, ...ratios) * 1.3];
  const points = query.rows.map((row) => ({
    group: groups[row.design === alone ? 0 : 1 + row.unseen],
    // A failed request is infinitely far from its limit, and is drawn at the edge.
    ratio: row.limit_ratio ?? domain[1],
    // Spreads the dots of a group evenly over its row, by the golden ratio.
    spread: (row.sample * 0.618) % 1,
    meets: row.meets,
    tip: tipOf(row),
  }));
  const dots = (meets: number, options: Plot.DotOptions): Plot.Markish =>
    Plot.dot(
      points.filter((point) => point.meets === meets),
      { x: 'ratio', y: 'spread', fy: 'group', title: 'tip', ...options },
    );
  const powers = Array.from({ length: 17 }, (_, power) => Number(`1e${power - 8}`));
  const leads = domain[1] / domain[0] > 300 ? [1] : [1, 3];
  const ticks = powers
    .flatMap((power) => leads.map((lead) => Number((lead * power).toPrecision(1))))
    .filter((tick) => tick >= domain[0] && tick <= domain[1]);
  const drawing = draw({
    height: 270,
    marginTop: 6,
    marginLeft: 104,
    x: {
      type: 'log',
      domain,
      ticks,
      tickFormat: String,
      grid: true,
      label: 'Multiple of the nearest limit',
      labelAnchor: 'center',
      labelArrow: 'none',
      labelOffset: 36,
    },
    y: { axis: null, domain: [-0.2, 1.2] },
    fy: { domain: groups, label: null, axis: 'left', padding: 0.2 },
    marks: [
      Plot.ruleX([1], { stroke: INK }),
      dots(1, { r: 3.5, fill: HELD, fillOpacity: 0.8 }),
      dots(0, { r: 3.5, symbol: 'times', stroke: MISSED, strokeWidth: 2 }),
    ],
  });
  return figure({
    title: 'The margin',
    subtitle: 'Each mark is a sample of demand. Right of 1, it misses a target.',
    query,
    drawing,
    legend: [
      { label: 'held', swatch: svg`<circle cx="16" r="3.5" fill="${HELD}"/>` },
      { label: 'missed', swatch: svg`<path d="M12,-4l8,8m0,-8l-8,8" stroke="${MISSED}" stroke-width="2"/>` },
    ],
  });
}
