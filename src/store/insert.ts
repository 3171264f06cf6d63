// Bulk inserts.
import type { Database, Statement } from 'better-sqlite3';
import type { Progress } from '../base/progress.js';

/** For each SQL column, a function from a row's index to its value. */
export type ColumnReaders = Record<string, (row: number) => unknown>;

/** Rows are inserted in batches, because most of the time of a one-row insert is call overhead. */
const ROWS_PER_STATEMENT = 200;

export function insertColumns(
  db: Database,
  table: string,
  count: number,
  columns: ColumnReaders,
  progress?: Progress,
): void {
  const readers = Object.values(columns);
  const names = Object.keys(columns).map((name) => `"${name}"`);
  const tuple = `(${names.map(() => '?').join()})`;
  let statement: Statement | undefined;
  let values: unknown[] = [];
  for (let first = 0; first < count; first += ROWS_PER_STATEMENT) {
    const rows = Math.min(ROWS_PER_STATEMENT, count - first);
    if (!statement || rows < ROWS_PER_STATEMENT) {
      // OR FAIL spares SQLite a journal for each statement; the caller's transaction undoes a failure.
      statement = db.prepare(
        `INSERT OR FAIL INTO ${table} (${names.join()}) VALUES ${Array(rows).fill(tuple).join()}`,
      );
      values = Array<unknown>(rows * readers.length).fill(null);
    }
    let next = 0;
    for (let row = first; row < first + rows; row++) {
      for (const read of readers) values[next++] = read(row);
    }
    statement.run(...values);
    progress?.((first + rows) / count);
  }
}

/** Inserts objects as rows, with each key naming a column. `shared` holds the values common to all rows. */
export function insertRows(db: Database, table: string, rows: readonly object[], shared: object = {}): void {
  const records = rows as readonly Record<string, unknown>[];
  const columns: ColumnReaders = {};
  for (const [key, value] of Object.entries(shared)) columns[key] = () => value as unknown;
  for (const record of records) {
    for (const key in record) columns[key] ??= (row) => records[row][key] ?? null;
  }
  insertColumns(db, table, rows.length, columns);
}

/** Converts Infinity to NULL, which is how the database stores "unlimited" and "no end". */
export function finiteOrNull(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}
