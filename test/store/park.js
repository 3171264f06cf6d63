// Preloaded into the real command, so that a test can kill it at an exact point inside a write on any machine.
// It counts the statements that begin while an open transaction has pages in the write-ahead log. At number
// PARK_AT it prints "parked" and blocks for good. A command that gets to its end prints the count.
import { statSync, writeSync } from 'node:fs';
import Sqlite from 'better-sqlite3';

const statements = Object.getPrototypeOf(new Sqlite(':memory:').prepare('SELECT 1'));
const { run } = statements;
const logBytes = (db) => statSync(`${db.name}-wal`, { throwIfNoEntry: false })?.size ?? 0;
let [count, committedBytes] = [0, 0];

statements.run = function (...values) {
  const db = this.database;
  if (!db.inTransaction) {
    // With a small cache, a small write reaches the disk before its commit, as a large one always does.
    db.pragma('cache_size = 4');
    committedBytes = logBytes(db);
  } else if (logBytes(db) > committedBytes && ++count === Number(process.env.PARK_AT)) {
    writeSync(1, 'parked\n');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  }
  return run.apply(this, values);
};
process.on('exit', () => writeSync(1, `points: ${count}\n`));

if (process.env.AS_TERMINAL) {
  // A fast clock, so that short work gets a progress bar.
  let now = 0;
  performance.now = () => (now += 1000);
  process.stderr.isTTY = true;
}
