// Chooses the swept value for the x axis of a sweep's charts, and positions its values on that axis.
import type * as Plot from '@observablehq/plot';
import { groupBy } from '../../base/group-by.js';
import { formatBytes, formatDuration, formatRate } from '../../base/quantity.js';
import { CHART_WIDTH, LETTER_WIDTH } from '../figure.js';
import { shortened } from '../words.js';
import type { StoredSweep, SweptValue } from './sweep.js';

export interface XAxis {
  readonly name: string;
  /** The position of each value, keyed by its text, from 0 at the left to 1 at the right. */
  readonly places: ReadonlyMap<string, number>;
  /** Whether the values have an order. Only then are the points joined by lines. */
  readonly isOrdered: boolean;
  readonly scale: Plot.ScaleOptions;
}

const FORMATS: Record<string, (value: number) => string> = {
  bytes: formatBytes,
  bps: formatRate,
  seconds: formatDuration,
};
const PLOT_WIDTH = CHART_WIDTH - 110;

function valuesOf({ points }: StoredSweep, name: string): SweptValue[] {
  const all = points.flatMap(({ values }) => values.get(name) ?? []);
  return groupBy(all, ({ value }) => value).map(([first]) => first);
}

/** Whether the numeric values all have one unit. Words such as `unlimited` are ignored. */
function hasOrder(values: readonly SweptValue[]): boolean {
  return new Set(values.filter(({ number }) => number !== null).map(({ unit }) => unit)).size === 1;
}

function spread(numbers: number[]): number[] {
  const [first, last] = [numbers[0], numbers.at(-1)!];
  return numbers.map((number) => (first === last ? 0.5 : (number - first) / (last - first)));
}

/** Positions the values on a linear scale, or on a log scale if that separates crowded values better. */
function placesOf(values: readonly SweptValue[], isOrdered: boolean): { places: number[]; remark?: string } {
  const numbers = values.flatMap(({ number }) => number ?? []);
  if (!isOrdered || numbers.length < values.length)
    return { places: spread([...values.keys()]), remark: isOrdered ? 'not to scale' : undefined };
  const gap = (places: number[]): number =>
    places.slice(1).reduce((least, place, at) => Math.min(least, place - places[at]), 1);
  const [linear, log] = [spread(numbers), spread(numbers.map(Math.log))];
  return numbers[0] > 0 && gap(linear) < 0.12 && gap(log) > gap(linear)
    ? { places: log, remark: 'log scale' }
    : { places: linear };
}

/** Chooses the x axis: the numeric setting with the most values, else any setting but the policy, else the policy. */
export function xAxisOf(sweep: StoredSweep): XAxis | undefined {
  const candidates = sweep.names.map((name) => {
    const values = valuesOf(sweep, name);
    const isOrdered = hasOrder(values);
    return { name, values, isOrdered, rank: isOrdered ? 2 : name === 'policy' ? 0 : 1 };
  });
  const best = candidates.sort((a, b) => b.rank - a.rank || b.values.length - a.values.length).at(0);
  if (!best) return undefined;
  const { name, values, isOrdered } = best;
  if (isOrdered) values.sort((a, b) => (a.number ?? Number.MAX_VALUE) - (b.number ?? Number.MAX_VALUE));
  const { places, remark } = placesOf(values, isOrdered);
  const room = isOrdered ? 12 : Math.max(6, Math.floor(PLOT_WIDTH / values.length / LETTER_WIDTH));
  const texts = values.map(({ value, number, unit }) =>
    shortened(FORMATS[unit ?? '']?.(number!) ?? value, room),
  );
  const ticks: number[] = [];
  let taken = -Infinity;
  places.forEach((place, index) => {
    const half = (texts[index].length * LETTER_WIDTH) / 2 / PLOT_WIDTH;
    if (place - half < taken) return;
    ticks.push(place);
    taken = place + half;
  });
  const isShare = /^(cache|ram)$/.test(name) && values.every(({ unit }) => unit === 'share');
  const remarks = [isShare && 'share of the library', remark].filter(Boolean);
  return {
    name,
    isOrdered,
    places: new Map(values.map(({ value }, index) => [value, places[index]])),
    scale: {
      label: remarks.length > 0 ? `${name} (${remarks.join(', ')})` : name,
      labelArrow: 'none',
      labelAnchor: 'center',
      domain: [0, 1],
      inset: isOrdered ? 22 : (0.5 * (PLOT_WIDTH + 44)) / values.length,
      ticks,
      tickFormat: (place: number) => texts[places.indexOf(place)],
    },
  };
}
