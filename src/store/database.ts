// Opens the database, migrates it to the current format, and runs write transactions.
import { existsSync } from 'node:fs';
import type { Database } from 'better-sqlite3';
import { InputError } from '../base/errors.js';
import { BUSY_TIMEOUT_MS, connect, fileOf, sqliteCode, withRemedy } from './connection.js';
import { APPLICATION_ID, formatVersion, refuseBeforeRecovery } from './ownership.js';
import { currentSchema, migrations } from './package-files.js';

/** An import grows the write-ahead log to the size of the trace. The next write truncates the log to this size. */
const KEPT_LOG_BYTES = 16 * 2 ** 20;
/** The user is told of a wait for another writer only if the wait is longer than this. */
const QUIET_WAIT_MS = 1000;

const waitListeners = new WeakMap<Database, () => void>();

export function missing(file: string): InputError {
  return new InputError(`There is no database at ${file}. Run demo, import or replay first, or give --db.`);
}

/** With a write-ahead log, readers and the writer never block each other. */
function useWriteAheadLog(db: Database): void {
  try {
    db.pragma('journal_mode = WAL');
  } catch (error) {
    // Another command is creating the same file. The default journal is safe too, and the next command switches to
    // WAL.
    if (sqliteCode(error) !== 'SQLITE_BUSY') throw error;
  }
}

/**
 * Runs `action` with a rollback journal in place of the write-ahead log, unless another connection has the file open.
 * New pages are then written once and not twice, but readers have to wait.
 */
export function withoutLog<T>(db: Database, action: () => T): T {
  try {
    db.pragma('journal_mode = DELETE');
  } catch (error) {
    if (sqliteCode(error) !== 'SQLITE_BUSY') throw withRemedy(error, fileOf(db), 'write to');
  }
  // After a failure the next command that writes brings the log back.
  const result = action();
  useWriteAheadLog(db);
  return result;
}

function migrate(db: Database, create: boolean): void {
  const steps = migrations();
  const version = formatVersion(db, steps.length);
  if (version === 0 && !create) throw missing(db.name);
  if (version === steps.length) return;
  // Large pages speed up reading the binary columns. The page size can be set only while the file is empty.
  if (version === 0) db.pragma('page_size = 16384');
  inTransaction(db, () => {
    // Read the version again under the lock, because another command may have migrated the file meanwhile.
    const done = formatVersion(db, steps.length);
    for (const step of done === 0 ? [currentSchema()] : steps.slice(done)) db.exec(step);
    db.pragma(`application_id = ${APPLICATION_ID}`);
    db.pragma(`user_version = ${steps.length}`);
  });
}

/**
 * Opens the database, and upgrades an older format. `onWait` is called when a write has to wait for another writer.
 */
export function openDatabase(file: string, create: boolean, onWait?: () => void): Database {
  if (['', ':memory:'].includes(file.trim()))
    throw new InputError('The database must be a file. Give its path.');
  if (!create && !existsSync(file)) throw missing(file);
  let db: Database | undefined;
  try {
    refuseBeforeRecovery(file, migrations().length);
    db = connect(file, { fileMustExist: !create });
    if (onWait) waitListeners.set(db, onWait);
    migrate(db, create);
    if (create) useWriteAheadLog(db);
    db.pragma('foreign_keys = ON');
    db.pragma('synchronous = FULL');
    db.pragma(`journal_size_limit = ${KEPT_LOG_BYTES}`);
    return db;
  } catch (error) {
    db?.close();
    throw withRemedy(error, file, 'read');
  }
}

function staysLocked(db: Database): boolean {
  db.pragma(`busy_timeout = ${QUIET_WAIT_MS}`);
  try {
    db.exec('BEGIN IMMEDIATE; ROLLBACK');
    return false;
  } catch (error) {
    if (sqliteCode(error).startsWith('SQLITE_BUSY')) return true;
    throw error;
  } finally {
    db.pragma(`busy_timeout = ${BUSY_TIMEOUT_MS}`);
  }
}

/** Runs `action` in a transaction. The write lock is taken first, so what `action` reads cannot change under it. */
export function inTransaction<T>(db: Database, action: () => T): T {
  try {
    const onWait = waitListeners.get(db);
    if (onWait && !db.inTransaction && staysLocked(db)) onWait();
    return db.transaction(action).immediate();
  } catch (error) {
    throw withRemedy(error, fileOf(db), 'write to');
  }
}
