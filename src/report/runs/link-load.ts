// The report section with the load on each run's busiest link by time of day. `link_minute` has no rows for idle
// minutes, so the query generates every quarter of an hour in the measured period and averages over those. It uses
// quarters because some time zones are offset by 45 minutes.
import * as Plot from '@observablehq/plot';
import { DAY, formatRate } from '../../base/quantity.js';
import { figure, grid, remark } from '../figure.js';
import { svg, type Markup } from '../html.js';
import { MUTED, SWATCH_WIDTH } from '../palette.js';
import type { Section } from '../part.js';
import { axis, draw, keysOf, largest, line, symbols, zeroLine } from '../plot.js';
import { ask, type Query } from '../query.js';
import { listOf } from '../words.js';
import { among, figureOf, rowsOf, traceOf, type Group } from './groups.js';
import { isShort, offsetsOf } from './period.js';

interface Hour {
  run_id: number;
  source: string;
  destination: string;
  capacity_bps: number | null;
  hour: number;
  mean_bps: number;
  highest_bps: number;
}

const HEADING = 'Link load through the day';
/**
 * A capacity above this multiple of the load is given only in the legend, since drawing it would flatten the lines.
 */
export const FAR_ABOVE = 8;
const CAPACITY_DASH = '5 4';

/**
 * An SQL expression for the zone's UTC offset at `start`. SQLite has no time zones, so each clock change is listed.
 */
function offsetSql(zone: string, from: number, to: number): string {
  const offsets = offsetsOf(zone, from, to);
  const cases = offsets.slice(1).map(([since], at) => `WHEN start < ${since} THEN ${offsets[at][1]}`);
  const [, last] = offsets.at(-1)!;
  return cases.length > 0 ? `CASE ${cases.join(' ')} ELSE ${last} END` : String(last);
}

/** The hourly load query. CROSS JOIN makes SQLite choose the busiest direction first, and read only its minutes. */
function loadQuery(group: Group): Query<Hour> {
  const { db, runs } = group;
  const { timezone, first_start: first } = traceOf(group);
  const span = largest(runs.map((run) => run.config.warmupSeconds + figureOf(run, 'measured_seconds')));
  return ask<Hour>(
    db,
    `
WITH RECURSIVE busiest AS MATERIALIZED (
  SELECT * FROM (
    SELECT run_id, policy, source, destination, capacity_bps,
      row_number() OVER (PARTITION BY run_id ORDER BY utilisation DESC, bytes DESC, source, destination) AS place
    FROM link_summary WHERE ${among(group)}
  ) WHERE place = 1
), carried AS MATERIALIZED (
  SELECT run_id, CAST(start / 900 AS INTEGER) * 900 AS start, 8 * sum(bytes) AS bits,
    min(start) AS first_busy, start - 60 * minute AS day_0
  FROM busiest CROSS JOIN link_minute USING (run_id, source, destination)
  GROUP BY 1, 2
), earliest AS (
  -- A request with a stray date lies further from the heaviest quarter than the measured period is long.
  SELECT run_id, measured_seconds, heaviest, min(first_busy) AS first_busy,
    max(day_0 + warmup_seconds, min(min(first_busy), CAST(first_start / 60 AS INTEGER) * 60)) AS since
  FROM carried JOIN run_summary USING (run_id) JOIN traces USING (trace)
    JOIN (SELECT run_id, start AS heaviest, max(bits) FROM carried GROUP BY run_id) USING (run_id)
  WHERE start >= heaviest - measured_seconds - 900
  GROUP BY run_id
), measured AS (
  SELECT run_id, measured_seconds, iif(since + measured_seconds > heaviest, since, first_busy) AS since FROM earliest
), quarters AS (
  SELECT run_id, CAST(since / 900 AS INTEGER) * 900 AS start, since, since + measured_seconds AS until FROM measured
  UNION ALL
  SELECT run_id, start + 900, since, until FROM quarters WHERE start + 900 < until
), hours AS (
  SELECT run_id, total(bits) AS bits, sum(min(start + 900, until) - max(start, since)) AS seconds,
    strftime('%Y-%m-%d %H', start + ${offsetSql(timezone, first - DAY, first + span)}, 'unixepoch') AS local
  FROM quarters LEFT JOIN carried USING (run_id, start)
  GROUP BY run_id, local
)
SELECT run_id, policy, source, destination, capacity_bps, CAST(substr(local, -2) AS INTEGER) AS hour,
  sum(bits) / sum(seconds) AS mean_bps, max(bits / seconds) AS highest_bps
FROM hours JOIN busiest USING (run_id)
GROUP BY run_id, hour
ORDER BY run_id, hour`,
  );
}

function clock(hour: number): string {
  return `${String(hour).padStart(2, '0')}:00`;
}

function loadChart(
  group: Group,
  query: Query<Hour>,
  column: 'mean_bps' | 'highest_bps',
  words: { title: string; subtitle: string },
): Markup {
  const loads = query.rows.map((row) => row[column]);
  const capacities = [...new Set(query.rows.flatMap((row) => row.capacity_bps ?? []))];
  const drawn = capacities.filter((capacity) => capacity <= FAR_ABOVE * largest(loads));
  const series = group.runs.flatMap((run) => {
    const rows = rowsOf(run, query.rows);
    if (rows.length === 0) return [];
    const [{ source, destination, capacity_bps: capacity }] = rows;
    const points = rows.map((row) => ({
      x: row.hour + 0.5,
      y: row[column],
      tip: `${run.label}, ${clock(row.hour)} to ${clock(row.hour + 1)}: ${formatRate(row[column])}`,
    }));
    // Break the line at hours with no measurement, which a trace shorter than a day has.
    const broken = points.flatMap((point, at) =>
      at > 0 && point.x - points[at - 1].x > 1 ? [{ ...point, y: null }, point] : [point],
    );
    const own = capacities.length > 1 ? `, ${formatRate(capacity ?? Infinity)}` : '';
    const marks = [line(broken, run.style), symbols(points, run.style, 2.4)];
    return { label: `${run.label} (${source} to ${destination}${own})`, style: run.style, marks };
  });
  const drawing = draw({
    height: 260,
    x: {
      label: `Time of day (${traceOf(group).timezone})`,
      labelArrow: 'none',
      labelAnchor: 'center',
      domain: [0, 24],
      ticks: [0, 4, 8, 12, 16, 20, 24],
      tickFormat: clock,
    },
    y: axis('Load', column, [...loads, ...drawn]),
    marks: [
      zeroLine(),
      Plot.ruleY(drawn, { stroke: MUTED, strokeWidth: 1.5, strokeDasharray: CAPACITY_DASH }),
      series.map(({ marks }) => marks),
    ],
  });
  const capacityKeys = capacities.map((capacity) => ({
    label: `capacity, ${formatRate(capacity)}${drawn.includes(capacity) ? '' : ' (far above the chart)'}`,
    swatch: svg`<path d="M0,0H${SWATCH_WIDTH}" stroke="${MUTED}" stroke-width="1.5" stroke-dasharray="${CAPACITY_DASH}"/>`,
  }));
  const subtitle = words.subtitle + (capacities.length === 0 ? ' The link is unlimited.' : '');
  return figure({ ...words, subtitle, query, drawing, legend: [...keysOf(series), ...capacityKeys] });
}

export function linkLoadSection(group: Group): Section {
  const query = loadQuery(group);
  const missing = group.runs.filter((run) => rowsOf(run, query.rows).length === 0);
  const absence =
    missing.length > 0 &&
    remark(`No traffic by the minute is stored for ${listOf(missing.map((run) => run.label))}.`);
  if (query.rows.length === 0) return { heading: HEADING, body: absence };
  const charts = [
    loadChart(group, query, 'mean_bps', {
      title: 'Load on an average day',
      subtitle: 'Each hour, averaged over the measured days.',
    }),
    // In a short log, an hour's busiest day is its only day, or one of two.
    !isShort(group) &&
      loadChart(group, query, 'highest_bps', {
        title: 'Load at its highest',
        subtitle: 'Each hour on its busiest day.',
      }),
  ];
  const intro = remark(
    'Each line follows the link direction that its policy fills most. Idle minutes count as zero.',
  );
  return { heading: HEADING, body: [intro, absence, grid(charts)] };
}
