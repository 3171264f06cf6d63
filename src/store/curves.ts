// Stores, lists and removes the results of `vodring curve`.
import type { Database } from 'better-sqlite3';
import { InputError } from '../base/errors.js';
import type { RunConfig } from '../model/config.js';
import { inTransaction } from './database.js';
import { insertRows } from './insert.js';
import { programVersion } from './package-files.js';
import type { Row } from './query.js';
import { requireTrace } from './traces.js';

/** What one cache read and missed after the warm-up. */
export interface CurveCounts {
  readonly method: 'one-pass' | 'no-network' | 'replay';
  readonly reads: number;
  readonly misses: number;
  readonly read_bytes: number;
  readonly missed_bytes: number;
}

const SAME_POINT = `warmup_seconds = :warmup_seconds AND warmup_repeat = :warmup_repeat AND seed = :seed
  AND policy = :policy AND coalesce(plugin_sha256, '') = :plugin_sha256
  AND cache_bytes IN (SELECT value FROM json_each(:sizes))`;

/** Stores the points of one policy, in place of earlier ones at those sizes. Returns their rows of `curves`. */
export function saveCurve(
  db: Database,
  traceId: number,
  config: RunConfig,
  points: readonly (CurveCounts & { cache_bytes: number })[],
): Row[] {
  const key = {
    trace_id: traceId,
    warmup_seconds: config.warmupSeconds,
    warmup_repeat: Number(config.warmupRepeat),
    seed: config.seed,
    policy: config.policy,
    plugin_sha256: config.plugin?.sha256 ?? '',
  };
  return inTransaction(db, () => {
    const trace = db.prepare('SELECT name FROM stored_trace WHERE trace_id = ?').pluck().get(traceId);
    if (trace === undefined) throw new InputError('The trace was removed or replaced meanwhile. Try again.');
    const values = { ...key, trace, sizes: JSON.stringify(points.map((point) => point.cache_bytes)) };
    db.prepare(`DELETE FROM stored_curve_point WHERE trace_id = :trace_id AND ${SAME_POINT}`).run(values);
    insertRows(db, 'stored_curve_point', points, {
      ...key,
      resolved_policy: config.resolvedPolicy,
      version: programVersion(),
    });
    return db
      .prepare<object, Row>(
        `SELECT * FROM curves WHERE trace = :trace AND ${SAME_POINT} ORDER BY cache_bytes`,
      )
      .all(values);
  });
}

/** One row for each stored curve. */
export function curveRows(db: Database): Row[] {
  const key = 'trace, warmup_seconds, warmup_repeat, seed, policy, plugin_sha256';
  return db
    .prepare<[], Row>(
      `SELECT ${key}, count(*) AS sizes, min(cache_bytes) AS smallest_bytes, max(cache_bytes) AS largest_bytes
      FROM curves GROUP BY ${key} ORDER BY ${key}`,
    )
    .all();
}

/** The names of the traces that have curves. */
export function tracesWithCurves(db: Database): string[] {
  return db.prepare<[], string>('SELECT DISTINCT trace FROM curves ORDER BY trace').pluck().all();
}

export function removeCurves(db: Database, trace: string): void {
  const { id } = requireTrace(db, trace);
  if (db.prepare('DELETE FROM stored_curve_point WHERE trace_id = ?').run(id).changes === 0)
    throw new InputError(`Trace "${trace}" has no curves. "vodring list curves" shows them.`);
}
