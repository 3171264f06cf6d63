// Opens SQLite connections, and rewords SQLite's errors so that they name a remedy.
import Sqlite, { type Database } from 'better-sqlite3';
import { InputError, messageOf } from '../base/errors.js';

/** How long to wait for a lock: long enough for another command to finish an import. */
export const BUSY_TIMEOUT_MS = 600_000;

const REMEDIES: [code: RegExp, remedy: string][] = [
  // SQLite reports an exceeded quota or file size limit as an I/O error.
  [/^SQLITE_(FULL|IOERR)/, 'The disk may be full: free some space, or give --db a file on another disk.'],
  [/^SQLITE_BUSY/, 'Another program keeps it locked: try again when that has ended.'],
  [
    /^SQLITE_(READONLY|CANTOPEN)/,
    'Give --db a file that you can write to, in a folder that you can write to.',
  ],
  [/^SQLITE_CORRUPT/, 'The file is damaged or was copied in part: restore it, or give --db another file.'],
];

/** SQLite's code for the error, or '' for an error from elsewhere. */
export function sqliteCode(error: unknown): string {
  return error instanceof Sqlite.SqliteError ? error.code : '';
}

/** The error for a file that is not a vodring database. */
export function foreign(file: string): InputError {
  return new InputError(`${file} is not a vodring database, and was left as it is. Give --db another file.`);
}

/** Rewords an SQLite error with advice for the user. Any other error is returned unchanged. */
export function withRemedy(error: unknown, file: string, doing: 'read' | 'write to'): unknown {
  const code = sqliteCode(error);
  if (!code) return error;
  if (code === 'SQLITE_NOTADB') return foreign(file);
  const sentences = [
    `Could not ${doing} ${file}: ${messageOf(error)}.`,
    REMEDIES.find(([codes]) => codes.test(code))?.[1],
    doing === 'write to' && !code.startsWith('SQLITE_CORRUPT') && 'What was stored before is unharmed.',
  ];
  return new Error(sentences.filter(Boolean).join(' '), { cause: error });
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

const originals = new WeakMap<Database, string>();

/** Records that `db` is open on a copy of `file`. */
export function setFileOf(db: Database, file: string): Database {
  originals.set(db, file);
  return db;
}

/** The file to name in messages: the user's, even if the connection reads a copy. */
export function fileOf(db: Database): string {
  return originals.get(db) ?? db.name;
}
