// A sweep's line charts. One swept value is the x axis, and another selects the line. There is one chart for each
// metric and each combination of the remaining values.
import * as Plot from '@observablehq/plot';
import { groupBy } from '../../base/group-by.js';
import { figure, grid, remark } from '../figure.js';
import type { Content } from '../html.js';
import { formatMetric, type Metric } from '../metrics.js';
import { MAX_LINES, type Palette } from '../palette.js';
import type { Section } from '../part.js';
import { axis, draw, keysOf, line, symbols, zeroLine, type Series } from '../plot.js';
import { ask, literal } from '../query.js';
import { capitalised } from '../words.js';
import { isPolicy, labelOf, type Mean, type StoredSweep, type SweepPoint } from './sweep.js';
import { xAxisOf, type XAxis } from './x-axis.js';

interface Curve extends Series {
  readonly points: readonly SweepPoint[];
}

type Row = Pick<Mean, 'point' | 'seeds' | 'mean' | 'low' | 'high'> & { value: string | null };

const MAX_PANELS = 12;
/**
 * The horizontal offset between the lines' points, as a share of the axis, so that their intervals do not overlap.
 */
const DODGE = { ordered: 0.008, unordered: 0.03 };

/**
 * The swept values that distinguish the lines: the policy if it varies, else the baseline's axis, else the first
 * other axis.
 */
function lineNames({ names, compared }: StoredSweep, x: string): string[] {
  const rest = names.filter((name) => name !== x);
  if (x === 'policy' || rest.some(isPolicy))
    return names.filter((name) => isPolicy(name) && (name !== x || x === 'policy'));
  const axisOf = (name: string): string => name.split('.')[0];
  const chosen = rest.find((name) => compared.includes(name)) ?? rest[0];
  return rest.filter((name) => axisOf(name) === axisOf(chosen));
}

/** A line's label. If the x axis is a policy option, the label is the policy's spec without that option. */
function lineLabel(point: SweepPoint, names: readonly string[], x: string): string {
  if (!x.startsWith('policy.') || !point.values.has(x)) return labelOf(point, names);
  const setting = `${x.slice('policy.'.length)}=${point.values.get(x)!.value}`;
  const policy = point.policy
    .split(/(?=[:,]|\+\D)/)
    .filter((part) => part.slice(1) !== setting)
    .join('')
    .replace(/(^|\+)([^:,+]+),/g, '$1$2:');
  return labelOf({ ...point, policy }, names);
}

function chart(
  sweep: StoredSweep,
  x: XAxis,
  curves: readonly Curve[],
  metric: Metric,
  setting: string,
): Content {
  const ids = curves.flatMap(({ points }) => points.map(({ point }) => point)).sort((a, b) => a - b);
  const query = ask<Row>(
    sweep.db,
    `
SELECT m.point, policy, value, seeds, mean, low, high
FROM sweep_means m
LEFT JOIN sweep_values v ON v.sweep = m.sweep AND v.point = m.point AND name = ${literal(x.name)}
WHERE m.${sweep.where} AND metric = ${literal(metric.column)}${ids.length < sweep.points.length ? `\n  AND m.point IN (${ids.join(', ')})` : ''}
ORDER BY m.point`,
  );
  if (query.rows.length === 0) return false;
  const { seeds } = query.rows[0];
  const byPoint = new Map(query.rows.map((row) => [row.point, row]));
  const shown = (value: number | null): string => formatMetric(metric, value);
  const marks = curves.map(({ label, style, points }, index) => {
    const dodge = DODGE[x.isOrdered ? 'ordered' : 'unordered'] * (index - (curves.length - 1) / 2);
    const dots = points
      .flatMap(({ point }) => byPoint.get(point) ?? [])
      .flatMap(({ value, mean, low, high }) => {
        const interval = low === null ? '' : ` (${shown(low)} to ${shown(high)})`;
        const tip = `${label}${value === null || x.name === 'policy' ? '' : `, ${x.name} ${value}`}: ${shown(mean)}${interval}`;
        // A policy that lacks the swept option is drawn as a horizontal line.
        const places = value === null ? [0, 1] : [x.places.get(value)!];
        return places.map((place) => ({
          x: place + (x.name === 'policy' ? 0 : dodge),
          y: mean,
          low: Math.max(0, low ?? mean),
          high: high ?? mean,
          tip,
        }));
      })
      .sort((a, b) => a.x - b.x);
    const whiskers = Plot.ruleX(seeds > 1 ? dots : [], {
      x: 'x',
      y1: 'low',
      y2: 'high',
      stroke: style.colour,
      strokeWidth: 1.25,
      marker: 'tick',
    });
    return [x.isOrdered ? line(dots, style) : null, whiskers, symbols(dots, style)];
  });
  const drawing = draw({
    height: 260,
    x: x.scale,
    y: axis(
      metric.short,
      metric.column,
      query.rows.map((row) => row.high ?? row.mean),
    ),
    marks: [zeroLine(), marks],
  });

  const method = seeds > 1 ? `Mean of ${seeds} seeds, with its 95% interval.` : 'One seed, so no intervals.';
  const subtitle = `${setting && `At ${setting}. `}${method}`;
  return figure({ title: capitalised(metric.name), subtitle, query, drawing, legend: keysOf(curves) });
}

export function curveSections(sweep: StoredSweep, palette: Palette): Section[] {
  const x = xAxisOf(sweep);
  if (!x || sweep.means.rows.length === 0) return [];
  const names = lineNames(sweep, x.name);
  const others = sweep.names.filter((name) => name !== x.name && !names.includes(name));
  const settingOf = (point: SweepPoint): string =>
    others.some((name) => point.values.has(name)) ? labelOf(point, others) : '';
  const panels = groupBy(sweep.points, settingOf);
  return panels.slice(0, MAX_PANELS).map((points, index) => {
    const setting = settingOf(points[0]);
    const lines = groupBy(points, (point) => lineLabel(point, names, x.name));
    const curves = lines.slice(0, MAX_LINES).map((points) => {
      const label = lineLabel(points[0], names, x.name);
      return { label, style: palette.of(label), points };
    });
    const limits = [
      lines.length > MAX_LINES && `Only the first ${MAX_LINES} of ${lines.length} lines are drawn.`,
      index === 0 &&
        panels.length > MAX_PANELS &&
        `Only the first ${MAX_PANELS} of ${panels.length} settings are drawn.`,
    ];
    return {
      heading: `By ${x.name}${setting && `, at ${setting}`}`,
      body: [
        limits.map((limit) => limit && remark(limit)),
        grid(sweep.metrics.map((metric) => chart(sweep, x, curves, metric, setting))),
      ],
    };
  });
}
