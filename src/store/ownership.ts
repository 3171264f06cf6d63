// Whether a file is this program's to open. Finding out must not change a file that is not.
import { closeSync, existsSync, openSync, readSync, realpathSync } from 'node:fs';
import type { Database } from 'better-sqlite3';
import { InputError } from '../base/errors.js';
import { connect, foreign, sqliteCode } from './connection.js';

/** "VODR" in the file's header. */
export const APPLICATION_ID = 0x564f4452;

interface Marks {
  id: number;
  version: number;
  empty: boolean | number;
}

function acceptedVersion(file: string, { id, version, empty }: Marks, latest: number): number {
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

/** 0 for an empty database. Refuses what this program must not touch. */
export function formatVersion(db: Database, latest: number): number {
  const marks = db.prepare<[], Marks>(
    `SELECT application_id AS id, user_version AS version, NOT EXISTS (SELECT 1 FROM sqlite_schema) AS empty
     FROM pragma_application_id, pragma_user_version`,
  );
  return acceptedVersion(db.name, marks.get()!, latest);
}

/** A last resort: closing a file drops every lock that this process holds on it. */
function marksInHeader(file: string): Marks {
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
 * A connection that may write folds a crashed program's log or journal into the file, so a file with either
 * is first looked at read-only. Other files are not, because a read-only connection leaves side files behind.
 */
export function refuseBeforeRecovery(file: string, latest: number): void {
  if (!existsSync(file) || !['-wal', '-journal'].some((side) => existsSync(realpathSync(file) + side)))
    return;
  const reader = connect(file, { readonly: true });
  try {
    formatVersion(reader, latest);
  } catch (error) {
    if (sqliteCode(error) !== 'SQLITE_READONLY_ROLLBACK') throw error;
    // Nobody holds a lock on a file whose journal awaits rollback.
    acceptedVersion(file, marksInHeader(file), latest);
  } finally {
    reader.close();
  }
}
