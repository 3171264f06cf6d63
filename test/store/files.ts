// Database files as a crash, another program or a later version leaves them.
import { createHash } from 'node:crypto';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { openStore } from '../../src/store/store.js';
import { scratchFolder } from './fixtures.js';

/** Each file's name and digest. */
export function filesIn(folder) {
  const digest = (name) =>
    createHash('sha256')
      .update(readFileSync(join(folder, name)))
      .digest('hex');
  return Object.fromEntries(readdirSync(folder).map((name) => [name, digest(name)]));
}

/** Leaves at `file` what would be there if a program ran `sql` on it and died. */
export function crashAfter(file, sql) {
  const db = new Sqlite(file).exec(sql);
  const saved = scratchFolder();
  cpSync(dirname(file), saved, { recursive: true });
  db.close();
  cpSync(saved, dirname(file), { recursive: true });
}

export const SPILLING_WRITE = 'PRAGMA cache_size = 1; BEGIN; CREATE TABLE big AS SELECT zeroblob(1e6)';

const ours = (file) => (openStore(file).close(), file);
const [FOREIGN, NEWER] = [/not a vodring database/, /newer vodring/];

export const REFUSED = {
  text: [(file) => writeFileSync(file, 'id,size\n'.repeat(99)), FOREIGN],
  foreign: [(file) => new Sqlite(file).exec('CREATE TABLE t (x)').close(), FOREIGN],
  'foreign, in write-ahead mode': [
    (file) => new Sqlite(file).exec('PRAGMA journal_mode = WAL; CREATE TABLE t (x)').close(),
    FOREIGN,
  ],
  'foreign, with the log of a crash': [
    (file) => crashAfter(file, 'PRAGMA journal_mode = WAL; CREATE TABLE t (x)'),
    FOREIGN,
  ],
  'foreign, with the journal of a crash': [
    (file) => crashAfter(file, `CREATE TABLE t (x); ${SPILLING_WRITE}`),
    FOREIGN,
  ],
  newer: [(file) => new Sqlite(ours(file)).exec('PRAGMA user_version = 999').close(), NEWER],
  'newer only in the log of a crash': [(file) => crashAfter(ours(file), 'PRAGMA user_version = 999'), NEWER],
};
