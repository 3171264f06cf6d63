// Stores and reads the results of `vodring bound`.
import type { Database } from 'better-sqlite3';
import { InputError } from '../base/errors.js';
import type { RunConfig } from '../model/config.js';
import { inTransaction } from './database.js';
import { insertRows } from './insert.js';
import { toJson } from './json.js';
import { programVersion } from './package-files.js';
import type { Row } from './query.js';

export interface BoundRow {
  /** No policy goes below a bound. A reference is the best fixed placement, which a policy may beat. */
  readonly kind: 'bound' | 'reference';
  /** `arrival_bytes` is miss traffic (TMT) plus placement traffic. */
  readonly metric: 'arrival_bytes' | 'tlt_bytes' | 'blt_bytes';
  readonly bytes: number;
}

/** The bounds of one trace on one network. */
export interface StoredBounds {
  readonly setup: Pick<RunConfig, 'topology' | 'warmupSeconds' | 'seed' | 'growth' | 'bitrateFactor'>;
  /** Whether requests were added, or assigned to VHOs, at random, so that the figures hold only for the setup's seed. */
  readonly isDrawn: boolean;
  readonly rows: readonly BoundRow[];
}

/** Stores the figures, replacing earlier ones for the same setup. Returns the setup's rows of the `bounds` view. */
export function saveBounds(db: Database, traceId: number, { setup, isDrawn, rows }: StoredBounds): Row[] {
  const config = toJson(setup);
  return inTransaction(db, () => {
    const trace = db.prepare('SELECT name FROM stored_trace WHERE trace_id = ?').pluck().get(traceId);
    if (typeof trace !== 'string')
      throw new InputError('The trace was removed or replaced meanwhile. Try again.');
    insertRows(db, 'stored_bound', rows, {
      trace_id: traceId,
      warmup_seconds: setup.warmupSeconds,
      seed: isDrawn ? setup.seed : null,
      growth: setup.growth ?? 1,
      bitrate_factor: setup.bitrateFactor ?? 1,
      config,
      version: programVersion(),
    });
    db.exec(`
      DELETE FROM stored_bound WHERE bound_id NOT IN (
        SELECT max(bound_id) FROM stored_bound JOIN stored_layout USING (bound_id)
        GROUP BY trace_id, layout, warmup_seconds, seed, growth, bitrate_factor, kind, metric
      )`);
    return db
      .prepare<[string, string], Row>(
        'SELECT * FROM bounds WHERE trace = ? AND config = ? ORDER BY kind, metric',
      )
      .all(trace, config);
  });
}

/** A row of the `run_bounds` view: one bound, and how far a run is from it. */
export interface RunBound extends Pick<BoundRow, 'kind' | 'metric'> {
  readonly run_id: number;
  readonly bound_bytes: number;
  readonly distance_ratio: number | null;
}

export function runBounds(db: Database, runId: number): RunBound[] {
  return db
    .prepare<[number], RunBound>('SELECT * FROM run_bounds WHERE run_id = ? ORDER BY kind, metric')
    .all(runId);
}
