import { existsSync } from 'node:fs';
import Sqlite, { type Database } from 'better-sqlite3';
import { InputError, messageOf } from '../base/errors.js';
import { migrations } from './package-files.js';

/** "VODR" in the file's header. */
const APPLICATION_ID = 0x564f4452;
/** Long enough to wait out another command's import. */
const BUSY_TIMEOUT_MS = 600_000;

/** SQLite's code for the error, or '' for an error from elsewhere. */
export function sqliteCode(error: unknown): string {
  return error instanceof Sqlite.SqliteError ? error.code : '';
}

export function connect(file: string, options: Sqlite.Options): Database {
  try {
    return new Sqlite(file, { timeout: BUSY_TIMEOUT_MS, ...options });
  } catch (error) {
    // A missing folder is reported as a TypeError.
    if (!sqliteCode(error) && !(error instanceof TypeError)) throw error;
    throw new InputError(`${file}: ${messageOf(error)}. Give --db a file in a folder that you can write to.`);
  }
}

function foreign(file: string): InputError {
  return new InputError(`${file} is not a vodring database, and was left as it is. Give --db another file.`);
}

function missing(file: string): InputError {
  return new InputError(`There is no database at ${file}. Run demo, import or replay first, or give --db.`);
}

/** 0 for an empty database. Refuses what this program must not touch. */
function formatVersion(db: Database, latest: number): number {
  const { id, version, objects } = db
    .prepare(
      `SELECT application_id AS id, user_version AS version, (SELECT count(*) FROM sqlite_schema) AS objects
       FROM pragma_application_id, pragma_user_version`,
    )
    .get() as { id: number; version: number; objects: number };
  if (id === 0 && version === 0 && objects === 0) return 0;
  if (id !== APPLICATION_ID) throw foreign(db.name);
  if (version > latest) {
    throw new InputError(
      `${db.name} is from a newer vodring (format ${version}; this one reads up to ${latest}), ` +
        'and was left as it is. Upgrade vodring, or give --db another file.',
    );
  }
  return version;
}

/** With a write-ahead log, readers and the writer never block each other. */
function useWriteAheadLog(db: Database): void {
  try {
    db.pragma('journal_mode = WAL');
  } catch (error) {
    // Another command is creating the same file. Both modes are safe, and the next command switches.
    if (sqliteCode(error) !== 'SQLITE_BUSY') throw error;
  }
}

function migrate(db: Database, create: boolean): void {
  const steps = migrations();
  const version = formatVersion(db, steps.length);
  if (version === 0 && !create) throw missing(db.name);
  if (version === steps.length) return;
  // Large pages speed up the packed columns. The size can be chosen only while the file is empty.
  if (version === 0) db.pragma('page_size = 16384');
  writeWhole(db, () => {
    // Asked again under the lock: another command may have got here first.
    for (const step of steps.slice(formatVersion(db, steps.length))) db.exec(step);
    db.pragma(`application_id = ${APPLICATION_ID}`);
    db.pragma(`user_version = ${steps.length}`);
  });
}

/** Opens the database in the current format, upgrading an older one. */
export function openDatabase(file: string, create: boolean): Database {
  if (['', ':memory:'].includes(file.trim()))
    throw new InputError('The database must be a file. Give its path.');
  if (!create && !existsSync(file)) throw missing(file);
  const db = connect(file, { fileMustExist: !create });
  try {
    migrate(db, create);
    if (create) useWriteAheadLog(db);
    db.pragma('foreign_keys = ON');
    db.pragma('synchronous = FULL');
    return db;
  } catch (error) {
    db.close();
    throw sqliteCode(error) === 'SQLITE_NOTADB' ? foreign(file) : error;
  }
}

/** Stores all that `action` writes, or none of it. Takes the lock first, so that checks inside still hold. */
export function writeWhole<T>(db: Database, action: () => T): T {
  try {
    return db.transaction(action).immediate();
  } catch (error) {
    if (!sqliteCode(error)) throw error;
    throw new Error(
      `Could not write to ${db.name}: ${messageOf(error)}. What was stored before is unharmed.`,
      {
        cause: error,
      },
    );
  }
}
