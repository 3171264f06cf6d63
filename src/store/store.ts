// The database as the library API exposes it.
import type { RunResult } from '../metrics/result.js';
import type { Trace } from '../trace/trace.js';
import { openDatabase, inTransaction } from './database.js';
import { type Row, startQuery, type Value } from './query.js';
import { isReadOnly, openToRead } from './read-only.js';
import { reserveRunIds, saveRun } from './runs.js';
import { ensureTrace, loadTrace, saveTrace } from './traces.js';

/** A database of traces and runs. Each call is one transaction. */
export interface Store {
  /** Stores the trace under its name. `replace` allows overwriting a trace that has no runs. */
  saveTrace(trace: Trace, options?: { replace?: boolean }): void;
  loadTrace(name: string): Trace;
  /** Stores a result, and its trace unless that content is there already. Returns the run's id. */
  saveRun(trace: Trace, result: RunResult): number;
  /** Read-only SQL over the documented views; `parameters` fill its `?` marks. */
  query(sql: string, ...parameters: Value[]): Row[];
  close(): void;
}

/** Opens the database in `file`, creating it if need be. */
export function openStore(file: string): Store {
  const db = isReadOnly(file) ? openToRead(file) : openDatabase(file, true);
  return {
    saveTrace: (trace, options) => void saveTrace(db, trace, options),
    loadTrace: (name) => loadTrace(db, name).trace,
    saveRun: (trace, result) =>
      inTransaction(db, () => {
        const runId = reserveRunIds(db, 1);
        saveRun(db, runId, ensureTrace(db, trace).id, result);
        return runId;
      }),
    query(sql, ...parameters) {
      const result = startQuery(db, sql, parameters);
      try {
        return [...result.rows];
      } finally {
        result.close();
      }
    },
    close: () => void db.close(),
  };
}
