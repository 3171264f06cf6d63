// Decides whether a command may write to a path. Every command that writes a file asks here first.
import { closeSync, lstatSync, openSync, readlinkSync, readSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../base/errors.js';

/** The endings of the files that SQLite keeps beside a database. */
const SIDE_FILE = /-(wal|shm|journal)$/;
const SQLITE_OPENING = 'SQLite format 3\0';
const MAX_LINKS = 40;

export interface OutputRules {
  /** The command's own database. */
  readonly database: string;
  /** The value of `--replace`, or undefined if the command has no such flag. */
  readonly replace?: boolean;
  /** The command's own kind of file, known by its first characters. Such a file, or an empty one, needs no flag. */
  readonly kind?: { readonly name: string; readonly opening: string };
}

function orUndefined<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** The canonical path of a file, with links resolved, whether or not the file exists yet. */
export function realPath(file: string): string {
  let path = file;
  for (let links = 0; links < MAX_LINKS; links++) {
    const folder = orUndefined(() => realpathSync.native(dirname(path)));
    if (folder === undefined) break;
    path = join(folder, basename(path));
    if (!orUndefined(() => lstatSync(path))?.isSymbolicLink()) return path;
    path = resolve(folder, readlinkSync(path));
  }
  return resolve(path);
}

/** Whether two paths name one file. The inode also catches hard links, and file systems that ignore case. */
export function isSameFile(one: string, other: string): boolean {
  const [a, b] = [one, other].map((file) => orUndefined(() => statSync(file, { bigint: true })));
  return a && b ? a.dev === b.dev && a.ino === b.ino : realPath(one) === realPath(other);
}

function beginsWith(file: string, opening: string): boolean {
  const head = Buffer.alloc(Buffer.byteLength(opening));
  orUndefined(() => {
    // Opening a pipe would wait for a writer.
    if (!statSync(file).isFile()) return;
    const descriptor = openSync(file, 'r');
    try {
      readSync(descriptor, head);
    } finally {
      closeSync(descriptor);
    }
  });
  return head.toString() === opening;
}

/** Throws if writing `file` would destroy data unasked. No flag allows writing over a database. */
export function checkOutput(file: string, { database, replace, kind }: OutputRules): void {
  const [path, own] = [realPath(file), realPath(database)];
  // This check comes first, because closing a file would release this process's locks on the database.
  if (['', '-wal', '-shm', '-journal'].some((suffix) => isSameFile(path, own + suffix)))
    throw new InputError(`${file} belongs to the database. Choose another name.`);
  if ([path, path.replace(SIDE_FILE, '')].some((owner) => beginsWith(owner, SQLITE_OPENING)))
    throw new InputError(`${file} belongs to a database, and was left as it is. Choose another name.`);
  const found = orUndefined(() => statSync(file));
  if (replace || !found?.isFile()) return;
  if (kind && (found.size === 0 || beginsWith(file, kind.opening))) return;
  const cause = kind ? `exists and is not ${kind.name}` : 'exists already';
  const remedy = replace === undefined ? 'Rename or delete it.' : 'Choose another name, or pass --replace.';
  throw new InputError(`${file} ${cause}. ${remedy}`);
}
