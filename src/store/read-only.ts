// Opens a database for reading, without upgrading the file or leaving anything beside it.
//
// SQLite reads a file in write-ahead mode only with a -wal and a -shm beside it, and only a connection that may write
// removes them again. So a file that cannot be written, like one that needs an upgrade, is read from a private copy.
import {
  accessSync,
  chmodSync,
  constants,
  copyFileSync,
  existsSync,
  mkdtempSync,
  rmSync,
  statSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import type { Database } from 'better-sqlite3';
import { InputError, messageOf } from '../base/errors.js';
import { connect, foreign, setFileOf, withRemedy } from './connection.js';
import { missing, openDatabase } from './database.js';
import { realPath } from './output-paths.js';
import { acceptedVersion, APPLICATION_ID, formatVersion, marksInHeader } from './ownership.js';
import { migrations } from './package-files.js';

/** The endings of the files that hold a database's data. The -shm is only an index. */
const PARTS = ['', '-wal', '-journal'];
const COPY_ATTEMPTS = 5;

/** Whether `file` exists, and this user may not write to it or to its folder. */
export function isReadOnly(file: string): boolean {
  if (!existsSync(file) || !statSync(file).isFile()) return false;
  const path = realPath(file);
  try {
    for (const part of [path, dirname(path)]) accessSync(part, constants.W_OK);
    return false;
  } catch {
    return true;
  }
}

/** Copies a database with its log. The copy holds no lock, so it is made again if a writer changed the original. */
function copyDatabase(path: string, copy: string): void {
  const state = (): string =>
    PARTS.map((part) => statSync(path + part, { bigint: true, throwIfNoEntry: false }))
      .map((found) => `${found?.size} ${found?.mtimeNs}`)
      .join();
  for (let attempt = 0; attempt < COPY_ATTEMPTS; attempt++) {
    const before = state();
    for (const part of PARTS) {
      rmSync(copy + part, { force: true });
      try {
        copyFileSync(path + part, copy + part, constants.COPYFILE_FICLONE);
        chmodSync(copy + part, 0o600);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      }
    }
    if (state() === before) return;
  }
  throw new Error('another program keeps writing to it');
}

function openCopy(file: string): Database {
  let folder: string | undefined;
  const remove = (): void => void (folder && rmSync(folder, { recursive: true, force: true }));
  try {
    folder = mkdtempSync(join(tmpdir(), 'vodring-'));
    const copy = join(folder, basename(file));
    copyDatabase(realPath(file), copy);
    const upgraded = openDatabase(copy, false);
    upgraded.pragma('journal_mode = DELETE');
    upgraded.close();
    return setFileOf(connect(copy, { readonly: true }), file);
  } catch (error) {
    const cause = folder ? messageOf(error).replaceAll(join(folder, basename(file)), file) : messageOf(error);
    if (error instanceof InputError) throw new InputError(cause);
    throw new Error(`Could not read ${file} from a copy in ${tmpdir()} (TMPDIR): ${cause}`, { cause: error });
  } finally {
    // An open file outlives its name, so not even a kill leaves the copy behind. Windows must wait for the exit.
    if (process.platform === 'win32') process.once('exit', remove);
    else remove();
  }
}

/** Opens an existing database to read it in the current format. The process must not have the file open already. */
export function openToRead(file: string): Database {
  if (!existsSync(file) || !statSync(file).isFile()) return openDatabase(file, false);
  const [path, latest, readOnly] = [realPath(file), migrations().length, isReadOnly(file)];
  let db: Database | undefined;
  try {
    const marks = marksInHeader(file);
    if (marks.id !== APPLICATION_ID) {
      if (readOnly) throw marks.empty ? missing(file) : foreign(file);
      return openDatabase(file, false);
    }
    let version = acceptedVersion(file, marks, latest);
    // Another command may have the file open. Its side files then serve this connection too.
    if (existsSync(`${path}-wal`) && existsSync(`${path}-shm`)) {
      db = connect(file, { readonly: true });
      version = formatVersion(db, latest);
      if (readOnly && version === latest) return db;
      db.close();
    }
    return readOnly || version < latest ? openCopy(file) : openDatabase(file, false);
  } catch (error) {
    db?.close();
    throw withRemedy(error, file, 'read');
  }
}
