// Builds the report's part for a sweep.
import type { Database } from 'better-sqlite3';
import { distinguishingFile } from '../../store/sweeps.js';
import { groupBy } from '../../base/group-by.js';
import { formatCount, formatPercent } from '../../base/quantity.js';
import { remark } from '../figure.js';
import { html, type Content } from '../html.js';
import type { Metric } from '../metrics.js';
import type { Palette } from '../palette.js';
import type { Part, Section } from '../part.js';
import { ask } from '../query.js';
import { datum, table } from '../table.js';
import { listOf } from '../words.js';
import { answerOf, headlineOf } from './answer.js';
import { curveSections } from './curves.js';
import { isRanked, signOf } from './comparisons.js';
import { differenceText, intervalText } from './intervals.js';
import { baselineOf, labelOf, loadSweep, type Mean, type StoredSweep } from './sweep.js';

const MAX_ROWS = 200;

function meanCell(sweep: StoredSweep, metric: Metric, row: Mean | undefined): Content {
  if (!row) return datum(metric.column, null);
  const { points } = sweep;
  const { mean, low, high, difference, relative_change: change } = row;
  const figure = html`${datum(metric.column, mean)}${intervalText(metric.column, { value: mean, low, high })}`;
  if (difference === null || !baselineOf(points, points[row.point - 1])) return figure;
  if (!isRanked(sweep, row)) return html`${figure}<small>not ranked</small>`;
  const sign = difference < 0 ? '−' : difference > 0 ? '+' : '';
  const lines = [
    differenceText(
      metric.column,
      { value: difference, low: row.difference_low, high: row.difference_high },
      '−',
    ),
    ...(change ? [`${sign}${formatPercent(Math.abs(change))} of the baseline`] : []),
  ];
  return html`${figure}${lines.map((text) => html`<small>${signOf(row) === 0 ? text : html`<b>${text}</b>`}</small>`)}`;
}

function pointsSection(sweep: StoredSweep): Section {
  const { points, names, metrics, means } = sweep;
  const finished = groupBy(means.rows, (row) => row.point);
  const rows = finished.slice(0, MAX_ROWS).map((own) => [
    labelOf(points[own[0].point - 1], names),
    ...metrics.map((metric) =>
      meanCell(
        sweep,
        metric,
        own.find((row) => row.metric === metric.column),
      ),
    ),
  ]);
  const limit =
    finished.length > MAX_ROWS ? ` These are the first ${MAX_ROWS} of ${finished.length} points.` : '';
  return {
    heading: 'Every point',
    body: [
      remark(
        `Means with their 95% margins. Below each is its difference from the baseline, bold where that is clear.${limit}`,
      ),
      table(['Point', ...metrics.map(({ short }) => short)], rows, means),
    ],
  };
}

/** Describes the sweep's setup: the axes that vary, the seeds, and the fixed settings. */
function setupOf({ db, where, names, points, runs }: StoredSweep): string {
  const [first] = ask<Record<string, string | null>>(
    db,
    `SELECT workload AS trace, topology, policy, cache, ram, link, delivery, hardware, warmup, buffer,
       admission, patience, fail, growth, bitrate_factor AS "bitrate-factor"
     FROM sweep_points WHERE ${where} AND point = 1`,
  ).rows;
  const fixed = Object.entries(first).filter(
    ([axis, value]) => value !== null && !names.some((name) => name.split('.')[0] === axis),
  );
  return [
    `${formatCount(points.length, 'point')}${names.length > 0 ? ` over ${listOf(names)}` : ''}`,
    formatCount(runs / points.length, 'seed'),
    ...fixed.map((pair) => pair.join(' ')),
  ].join(' · ');
}

export function sweepPart(db: Database, name: string, palette: Palette): Part {
  const sweep = loadSweep(db, name);
  // Draw the curves first. That assigns their colours in the palette, which the summary then reuses.
  const curves = curveSections(sweep, palette);
  const file = distinguishingFile(db, name);
  return {
    name: file === undefined ? `Sweep ${name}` : `Sweep ${name} (${file})`,
    setup: setupOf(sweep),
    headline: headlineOf(sweep),
    answer: answerOf(sweep, palette),
    sections: sweep.means.rows.length > 0 ? [...curves, pointsSection(sweep)] : [],
  };
}
