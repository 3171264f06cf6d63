// The report section that takes the place of the daily one for a short log: a chart of each link metric by hour.
import { formatBytes, HOUR, MINUTE } from '../../base/quantity.js';
import { localTime } from '../../experiments/explain/summary.js';
import { figure, grid, remark } from '../figure.js';
import type { Markup } from '../html.js';
import { BLT, SLB, TLT, type Metric } from '../metrics.js';
import type { Section } from '../part.js';
import { axis, draw, keysOf, line, symbols, zeroLine } from '../plot.js';
import { ask, type Query } from '../query.js';
import { hiddenLines } from './daily.js';
import { among, figureOf, rowsOf, traceOf, type Group } from './groups.js';
import { hasMinutes, measuredMinutes, type Minutes } from './period.js';

type Hour = { run_id: number; start: number } & Record<string, number>;

const FROM_LIBRARY: Metric = {
  column: 'library_link_bytes',
  short: 'From the library',
  name: 'traffic from the library',
  meaning: 'Bytes on the links that leave the library (VSO).',
};

const MAX_TICKS = 7;
const TICK_HOURS = [1, 2, 3, 4, 6, 8, 12];

/** `link_minute` has no rows for idle minutes, so the query generates every hour for every link. */
function hourlyQuery(group: Group, { origin, from, to }: Minutes): Query<Hour> {
  return ask<Hour>(
    group.db,
    `
WITH RECURSIVE hours(hour) AS (
  SELECT ${from / 60} UNION ALL SELECT hour + 1 FROM hours WHERE hour + 1 < ${to / 60}
), carried AS MATERIALIZED (
  SELECT run_id, direction, minute / 60 AS hour, sum(bytes) AS bytes
  FROM link_minute WHERE ${among(group)} GROUP BY 1, 2, 3
), links AS (
  SELECT l.run_id, l.policy, h.hour, total(c.bytes) AS bytes, total(c.bytes * (role = 'vso')) AS from_library
  FROM link_summary l JOIN site_summary s ON s.run_id = l.run_id AND site = source CROSS JOIN hours h
    LEFT JOIN carried c ON c.run_id = l.run_id AND c.direction = l.direction AND c.hour = h.hour
  WHERE l.${among(group)}
  GROUP BY l.run_id, l.direction / 2, h.hour
)
SELECT run_id, policy, ${origin} + 3600 * hour AS start, sum(bytes) AS tlt_bytes, max(bytes) AS blt_bytes,
  max(bytes) - min(bytes) AS slb_bytes, sum(from_library) AS library_link_bytes
FROM links
GROUP BY run_id, hour
ORDER BY run_id, hour`,
  );
}

function hourlyChart(
  group: Group,
  query: Query<Hour>,
  { origin, from, to }: Minutes,
  metric: Metric,
): Markup {
  const { column, short, name, meaning } = metric;
  const { timezone } = traceOf(group);
  const marks = group.runs.map((run) => {
    const points = rowsOf(run, query.rows).map((row) => ({
      x: row.start + HOUR / 2,
      y: row[column],
      tip: `${run.label}, the hour from ${localTime(row.start, timezone)}: ${formatBytes(row[column])}`,
    }));
    return [line(points, run.style), symbols(points, run.style, 2.4)];
  });
  const hours = Array.from({ length: (to - from) / 60 + 1 }, (_, hour) => from / 60 + hour);
  const every = TICK_HOURS.find((step) => hours.length / step <= MAX_TICKS) ?? 24;
  const domain = [from, to].map((minute) => origin + minute * MINUTE);
  const dates = new Set([domain[0], domain[1] - 1].map((time) => localTime(time, timezone).slice(0, 10)));
  const drawing = draw({
    x: {
      label: `Time (${[...dates].join(' to ')})`,
      labelArrow: 'none',
      labelAnchor: 'center',
      domain,
      ticks: hours.filter((hour) => hour % every === 0).map((hour) => origin + hour * HOUR),
      tickFormat: (time: number) => localTime(time, timezone).slice(11),
    },
    y: axis(
      short,
      column,
      query.rows.map((row) => row[column]),
      ' an hour',
    ),
    marks: [zeroLine(), marks],
  });
  return figure({
    title: `Hourly ${name}`,
    subtitle: [meaning, ...hiddenLines(group.runs, query.rows, column)].join(' '),
    query,
    drawing,
    legend: keysOf(group.runs),
  });
}

/** Undefined unless the traffic of every run is stored by the minute. */
export function hourlySection(group: Group): Section | undefined {
  const isKnown = group.runs.every((run) => figureOf(run, TLT.column) === 0 || hasMinutes(group.db, run));
  const minutes = isKnown ? measuredMinutes(group) : undefined;
  if (!minutes) return undefined;
  const query = hourlyQuery(group, minutes);
  return {
    heading: 'Hour by hour',
    body: [
      remark(
        `The log is too short to chart by day. Hours follow the clock of ${traceOf(group).timezone}, and the first and the last may be measured only in part.`,
      ),
      grid([TLT, BLT, SLB, FROM_LIBRARY].map((metric) => hourlyChart(group, query, minutes, metric))),
    ],
  };
}
