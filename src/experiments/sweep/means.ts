// Computes each metric's mean over a point's seeds, and the mean of its paired differences from the baseline.
import type { Database } from 'better-sqlite3';
import { meanInterval } from '../../base/confidence.js';
import { inTransaction } from '../../store/database.js';
import { plannedPoints, replaceMeans } from '../../store/sweeps.js';

/** The table of each metric, keyed by the prefix of the metric's name. Rows for several sites are averaged. */
const TABLES = { '': 'stored_summary', 'delivery.': 'stored_delivery', 'ram.': 'stored_ram' };

type Figures = Record<string, number | null>;

function numericColumns(db: Database, table: string): string[] {
  return db
    .prepare<[string], string>(
      "SELECT name FROM pragma_table_info(?) WHERE type <> 'TEXT' AND name <> 'run_id'",
    )
    .pluck()
    .all(table);
}

export function metricNames(db: Database): string[] {
  return Object.entries(TABLES).flatMap(([prefix, table]) =>
    numericColumns(db, table).map((name) => prefix + name),
  );
}

/** Returns a function that reads all metrics of a run. For a run that is not stored, every metric is null. */
function figureReader(db: Database): (runId: number) => Figures {
  const statements = Object.entries(TABLES).map(([prefix, table]) => {
    const columns = numericColumns(db, table).map((name) => `avg(${name}) AS "${prefix}${name}"`);
    return db.prepare<[number], Figures>(`SELECT ${columns.join()} FROM ${table} WHERE run_id = ?`);
  });
  return (runId) => Object.assign({}, ...statements.map((statement) => statement.get(runId))) as Figures;
}

/**
 * A metric's value for each seed, or undefined if any is missing: a mean of the finished seeds would favour quick
 * runs.
 */
function samplesOf(runs: readonly Figures[] | undefined, metric: string): number[] | undefined {
  const samples = runs?.map((figures) => figures[metric]);
  return samples?.every((sample) => sample !== null) ? samples : undefined;
}

function interval(samples: number[]): { mean: number; low: number | null; high: number | null } {
  const { mean, margin } = meanInterval(samples);
  return margin === null
    ? { mean, low: null, high: null }
    : { mean, low: mean - margin, high: mean + margin };
}

function paired(samples: number[], base: number[]): object {
  const { mean, low, high } = interval(samples.map((sample, seed) => sample - base[seed]));
  const baseMean = interval(base).mean;
  const change = mean === 0 ? 0 : baseMean === 0 ? null : mean / baseMean;
  return { difference: mean, difference_low: low, difference_high: high, relative_change: change };
}

/** Recomputes and stores a sweep's means, for the points whose runs are all stored. */
export function storeMeans(db: Database, sweep: string): void {
  inTransaction(db, () => {
    const [figuresOf, metrics, points] = [figureReader(db), metricNames(db), plannedPoints(db, sweep)];
    const runs = new Map<number | null, Figures[]>(
      points.map(({ point, runIds }) => [point, runIds.map(figuresOf)]),
    );
    const rows = points.flatMap(({ point, baseline_point }) =>
      metrics.flatMap((metric) => {
        const samples = samplesOf(runs.get(point), metric);
        const base = samplesOf(runs.get(baseline_point), metric);
        if (!samples) return [];
        return {
          point,
          metric,
          seeds: samples.length,
          ...interval(samples),
          ...(base && paired(samples, base)),
        };
      }),
    );
    replaceMeans(db, sweep, rows);
  });
}
