// Runs users' read-only SQL.
import type { Database, Statement } from 'better-sqlite3';
import { InputError, messageOf } from '../base/errors.js';
import { connect, sqliteCode } from './connection.js';

/** An SQL value. An integer is a bigint only if a number cannot hold it exactly. */
export type Value = string | number | bigint | Uint8Array | null;
export type Row = Record<string, Value>;

interface QueryResult {
  columns: string[];
  /** Rows are read lazily, so a result may be larger than memory. */
  rows: Iterable<Row>;
  close(): void;
}

function readOnly(): InputError {
  return new InputError(
    'A query is read-only: give a SELECT. To delete traces or runs, use "vodring remove".',
  );
}

function explained(db: Database, error: unknown): unknown {
  // Some pragmas look like a SELECT until they run.
  if (sqliteCode(error) === 'SQLITE_READONLY') return readOnly();
  // better-sqlite3 reports several statements and missing parameters as RangeError or TypeError.
  const misuse = error instanceof RangeError || error instanceof TypeError;
  if (!misuse && sqliteCode(error) !== 'SQLITE_ERROR') return error;
  const views = db
    .prepare("SELECT name FROM sqlite_schema WHERE type = 'view' AND name NOT GLOB 'stored_*' ORDER BY name")
    .pluck()
    .all();
  return new InputError(`SQL: ${messageOf(error)}. Give one SELECT over these views: ${views.join(', ')}.`);
}

/** The result's column names, with repeats renamed to `name:2` and so on, because an object cannot repeat a key. */
function distinctNames(statement: Statement): string[] {
  const names = new Set<string>();
  for (const { name } of statement.columns()) {
    let free = name;
    for (let copy = 2; names.has(free); copy++) free = `${name}:${copy}`;
    names.add(free);
  }
  return [...names];
}

function narrowed(value: Value): Value {
  return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** Runs a user's SQL on a read-only connection: `db` if it is one, or else a new one. The caller must close the result. */
export function startQuery(db: Database, sql: string, parameters: readonly Value[] = []): QueryResult {
  const reader = db.readonly ? db : connect(db.name, { readonly: true });
  const release = (): void => void (reader === db || reader.close());
  try {
    const statement = reader.prepare<Value[], Value[]>(sql);
    if (!statement.readonly || !statement.reader) throw readOnly();
    const columns = distinctNames(statement);
    const cursor = statement
      .raw()
      .safeIntegers()
      .iterate(...parameters);
    function* rows(): Generator<Row> {
      try {
        for (const values of cursor)
          yield Object.fromEntries(columns.map((name, at) => [name, narrowed(values[at])]));
      } catch (error) {
        throw explained(db, error);
      }
    }
    const close = (): void => {
      cursor.return?.();
      release();
    };
    return { columns, rows: rows(), close };
  } catch (error) {
    release();
    throw explained(db, error);
  }
}
