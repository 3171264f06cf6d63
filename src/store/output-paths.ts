import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../base/errors.js';

/** The canonical path of a file, with links resolved, whether or not the file exists yet. */
export function realPath(file: string): string {
  if (existsSync(file)) return realpathSync(file);
  return existsSync(dirname(file)) ? join(realpathSync(dirname(file)), basename(file)) : resolve(file);
}

/** Refuses an output file that would overwrite the database, or one that SQLite keeps beside it. */
export function checkNotDatabase(file: string, database: string): void {
  if (['', '-wal', '-shm', '-journal'].some((suffix) => realPath(file) === realPath(database) + suffix))
    throw new InputError(`${file} belongs to the database. Choose another name.`);
}
