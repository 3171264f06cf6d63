// Prints the output of `vodring sweep`: each point's means, and its differences from the baseline.
import type { Database } from 'better-sqlite3';
import { printable } from '../base/printable.js';
import { formatCount } from '../base/quantity.js';
import {
  REFUSALS_LOWER_TRAFFIC,
  harmedShare,
  improvesWithRefusals,
  serveAlike,
  shortfallOf,
} from '../experiments/service.js';
import { noteKinds, SEEDS_ON_A_LOG, serviceByPoint, sweepOverloadNote } from '../experiments/sweep/notes.js';
import { sweptValues } from '../experiments/sweep/schedule.js';
import type { Sweep } from '../experiments/sweep/sweep-file.js';
import type { Row } from '../store/query.js';
import { meanRows } from '../store/sweeps.js';
import { differenceText, figureOf, intervalText } from '../report/sweeps/intervals.js';
import type { Mean } from '../report/sweeps/sweep.js';
import type { Format } from './flags.js';
import { type Headings, printRows } from './output.js';
import { note, print } from './terminal.js';

const NOTES_SHOWN = 5;

function readable(row: Row): Row {
  const { metric, mean: value, low, high, difference, difference_low, difference_high } = row as Row & Mean;
  const mean = figureOf(metric, value) + intervalText(metric, { value, low, high });
  if (row.comparable === 0) return { ...row, mean, difference: 'not comparable', relative_change: null };
  if (row.point === row.baseline_point)
    return { ...row, mean, difference: 'baseline', relative_change: null };
  return {
    ...row,
    mean,
    difference:
      difference === null
        ? null
        : differenceText(metric, { value: difference, low: difference_low, high: difference_high }),
  };
}

function sayNotes(db: Database, { name, points, seeds }: Sweep): void {
  const kinds = noteKinds(db, name);
  for (const { note: text, runIds } of kinds.slice(0, NOTES_SHOWN)) {
    const others = runIds.length > 1 ? ` (and ${formatCount(runIds.length - 1, 'run')} like it)` : '';
    note(`Run ${runIds[0]}${others}: ${text}`);
  }
  if (kinds.length > NOTES_SHOWN) note('The view run_notes has more.');
  const overload = sweepOverloadNote(db, name);
  if (overload) note(overload);
  if (seeds.length === 1) note('One seed gives no intervals. Write, say, seeds: 5');
  else if (points.some((point) => 'name' in point.trace.meaning)) note(SEEDS_ON_A_LOG);
}

/** Prints a sweep's notes, and returns its rows. */
function resultsOf(db: Database, sweep: Sweep, format: Format): { rows: Row[]; headings: Headings } {
  sayNotes(db, sweep);
  const names = sweep.sweptNames.filter((name) => !name.startsWith('policy'));
  const service = serviceByPoint(db, sweep.name);
  const rows = sweep.metrics
    .flatMap((metric) => meanRows(db, sweep.name, metric))
    .map((row): Row => {
      const values = new Map(sweptValues(sweep, sweep.points[Number(row.point) - 1]));
      // The view has a column with the whole spec of each axis. A table omits those, except the policy, to stay
      // narrow, so it always gets the swept values. CSV and JSON get only the swept values that the view lacks.
      const added = names.filter((name) => format === 'table' || !(name.replace('-', '_') in row));
      const [own, base] = [service.get(Number(row.point))!, service.get(Number(row.baseline_point))];
      return {
        ...row,
        ...Object.fromEntries(added.map((name) => [name, values.get(name) ?? null])),
        harmed_ratio: harmedShare(own),
        comparable: base ? Number(!improvesWithRefusals(String(row.metric)) || serveAlike(own, base)) : null,
      };
    });
  const shortfall = shortfallOf([...service.values()], 'every point');
  if (shortfall) note(shortfall);
  if (rows.some((row) => row.comparable === 0))
    note(
      `${REFUSALS_LOWER_TRAFFIC}, so a point is not comparable with a baseline that serves a clearly different share of them.`,
    );
  const headings = {
    metric: 'metric',
    ...Object.fromEntries(names.map((name) => [name, name])),
    policy: 'policy',
    harmed_ratio: 'harmed',
    mean: 'mean',
    difference: 'difference',
    relative_change: 'change',
  };
  return { rows: format === 'table' ? rows.map(readable) : rows, headings };
}

/** Prints a table for each sweep, or one CSV or JSON document in which the column `sweep` tells them apart. */
export async function printSweeps(db: Database, sweeps: readonly Sweep[], format: Format): Promise<void> {
  if (format === 'table') {
    for (const [index, sweep] of sweeps.entries()) {
      if (sweeps.length > 1)
        await print(`${index > 0 ? '\n' : ''}${printable(`Sweep ${sweep.name} (${sweep.file})`)}\n`);
      const { rows, headings } = resultsOf(db, sweep, format);
      await printRows(rows, format, { headings });
    }
    return;
  }
  const results = sweeps.map((sweep) => resultsOf(db, sweep, format));
  const blank = Object.fromEntries(
    results.flatMap(({ rows }) => Object.keys(rows[0] ?? {})).map((key) => [key, null]),
  );
  const rows = results.flatMap((result) => result.rows.map((row) => ({ ...blank, ...row })));
  await printRows(rows, format, { headings: results[0].headings });
}
