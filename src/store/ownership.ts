// Checks that a file is a vodring database of a format that this version can read, without changing a file that is
// not.
import { closeSync, existsSync, openSync, readSync, realpathSync } from 'node:fs';
import type { Database } from 'better-sqlite3';
import { InputError } from '../base/errors.js';
import { connect, foreign, sqliteCode } from './connection.js';

/** The application id in the SQLite header: "VODR" in ASCII. */
export const APPLICATION_ID = 0x564f4452;

interface Marks {
  id: number;
  version: number;
  empty: boolean | number;
}

export function acceptedVersion(file: string, { id, version, empty }: Marks, latest: number): number {
  if (id === 0 && version === 0 && empty) return 0;
  if (id !== APPLICATION_ID) throw foreign(file);
  if (version > latest) {
    throw new InputError(
      `${file} is from a newer vodring (format ${version}; this one reads up to ${latest}), ` +
        'and was left as it is. Upgrade vodring, or give --db another file.',
    );
  }
  return version;
}

/** Returns the format version, or 0 for an empty database. Throws for another program's file or a newer format. */
export function formatVersion(db: Database, latest: number): number {
  const marks = db.prepare<[], Marks>(
    `SELECT application_id AS id, user_version AS version, NOT EXISTS (SELECT 1 FROM sqlite_schema) AS empty
     FROM pragma_application_id, pragma_user_version`,
  );
  return acceptedVersion(db.name, marks.get()!, latest);
}

/**
 * Reads the header without SQLite. This is a last resort, because closing a file releases all of this process's locks
 * on that file.
 */
export function marksInHeader(file: string): Marks {
  const header = Buffer.alloc(100);
  const descriptor = openSync(file, 'r');
  try {
    readSync(descriptor, header);
    // The first transaction may have written other pages before the header.
    const empty = header.every((byte) => byte === 0);
    return { id: header.readInt32BE(68), version: header.readInt32BE(60), empty };
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Checks the ownership of a file that has a write-ahead log or journal beside it. A writable connection would run
 * crash recovery and so change the file, so the check uses a read-only connection. Other files skip this check,
 * because a read-only connection leaves side files behind.
 */
export function refuseBeforeRecovery(file: string, latest: number): void {
  if (!existsSync(file) || !['-wal', '-journal'].some((side) => existsSync(realpathSync(file) + side)))
    return;
  const reader = connect(file, { readonly: true });
  try {
    formatVersion(reader, latest);
  } catch (error) {
    if (sqliteCode(error) !== 'SQLITE_READONLY_ROLLBACK') throw error;
    // Reading the header directly is safe here: no process holds a lock on a file whose journal awaits rollback.
    acceptedVersion(file, marksInHeader(file), latest);
  } finally {
    reader.close();
  }
}
