// The report section with a chart of each metric by day.
import { groupBy } from '../../base/group-by.js';
import { DAY } from '../../base/quantity.js';
import { figure, grid, remark } from '../figure.js';
import type { Markup } from '../html.js';
import { BLT, formatMetric, HARMED, OVERWRITE, SLB, TLT, TMT, type Metric } from '../metrics.js';
import type { Section } from '../part.js';
import { axis, draw, keysOf, largest, line, symbols, zeroLine } from '../plot.js';
import { ask } from '../query.js';
import { listOf } from '../words.js';
import { among, rowsOf, traceOf, type Group, type Run } from './groups.js';

type Day = { run_id: number; date: string } & Record<string, number | null>;

const MAX_TICKS = 6;
/** The limit on symbols per line. More would hide the line. */
const MAX_SYMBOLS = 45;
const DAY_MS = 1000 * DAY;

/** Evenly spaced axis ticks, on whole days. */
function ticksOf(dates: readonly string[]): Date[] {
  const [first, last] = [Date.parse(dates[0]), Date.parse(dates.at(-1)!)];
  const step = DAY_MS * Math.ceil(((last - first) / DAY_MS + 1) / MAX_TICKS);
  return Array.from(
    { length: Math.floor((last - first) / step) + 1 },
    (_, tick) => new Date(first + tick * step),
  );
}

/** Sentences that name the lines which coincide, since a line hidden under another would seem to be missing. */
export function hiddenLines(
  runs: readonly Run[],
  rows: readonly ({ run_id: number } & Record<string, number | null>)[],
  column: string,
): string[] {
  const lines = runs.map((run) => rowsOf(run, rows).map((row) => row[column] ?? 0));
  const near = largest(lines.flat()) / 200;
  const covering = lines.map((days) =>
    lines.findLastIndex((other) => days.every((value, day) => Math.abs(value - other[day]) <= near)),
  );
  return groupBy(runs, (run) => covering[runs.indexOf(run)])
    .filter((same) => same.length > 1)
    .map(
      (same) =>
        `The lines of ${listOf(
          same.map((run) => run.label),
          3,
        )} coincide.`,
    );
}

function dailyChart(group: Group, metric: Metric): Markup {
  const { column, short, name, meaning } = metric;
  const query = ask<Day>(
    group.db,
    `
SELECT run_id, policy, date, ${column}
FROM run_daily
WHERE ${among(group)} AND requests > 0
ORDER BY run_id, day`,
  );
  const dates = [...new Set(query.rows.map((row) => row.date))].sort();
  const years = [...new Set([dates[0], dates.at(-1)!].map((date) => date.slice(0, 4)))];
  const every = Math.ceil(dates.length / MAX_SYMBOLS);
  const marks = group.runs.map((run) => {
    const points = rowsOf(run, query.rows).map((row) => ({
      x: new Date(row.date),
      y: row[column],
      tip: `${run.label}, ${row.date}: ${formatMetric(metric, row[column])}`,
    }));
    return [
      line(points, run.style),
      symbols(
        points.filter((_, day) => day % every === 0),
        run.style,
      ),
    ];
  });
  const drawing = draw({
    x: {
      type: 'utc',
      label: `Date (${years.join(' to ')})`,
      labelArrow: 'none',
      labelAnchor: 'center',
      ticks: ticksOf(dates),
      tickFormat: '%-d %b',
      inset: 8,
    },
    y: axis(
      short,
      column,
      query.rows.map((row) => row[column]),
      metric === HARMED ? '' : ' a day',
    ),
    marks: [zeroLine(), marks],
  });
  return figure({
    title: metric === HARMED ? 'Daily share of viewers harmed' : `Daily ${name}`,
    subtitle: [meaning, ...hiddenLines(group.runs, query.rows, column)].join(' '),
    query,
    drawing,
    legend: keysOf(group.runs),
  });
}

export function dailySection(group: Group): Section {
  return {
    heading: 'Day by day',
    body: [
      remark(
        `Days follow the calendar of ${traceOf(group).timezone}. Those without a request are left out, and the first and the last may be measured only in part.`,
      ),
      grid([HARMED, TMT, TLT, BLT, SLB, OVERWRITE].map((metric) => dailyChart(group, metric))),
    ],
  };
}
