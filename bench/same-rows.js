// Compares the results that two versions have stored.
import Database from 'better-sqlite3';

/**
 * The order of a sum decides its last digits. So a fraction may differ by this share of its size, and by the residue
 * that a running sum of service times keeps.
 */
const [TOLERANCE, RESIDUE] = [1e-9, 1e-10];

function isSame(x, y) {
  if (x === y) return true;
  const isFraction = typeof x === 'number' && typeof y === 'number' && !(x % 1 === 0 && y % 1 === 0);
  return isFraction && Math.abs(x - y) <= TOLERANCE * Math.abs(x) + RESIDUE;
}

/** By table, the columns of results. A run's settings and the words of its notes are not results. */
function resultColumns(db) {
  const tables = db
    .prepare(
      `SELECT t.name, json_group_array(c.name) FILTER (WHERE c.name != 'run_id')
       FROM sqlite_schema t, pragma_table_info(t.name) c
       WHERE t.type = 'table' AND t.name NOT IN ('stored_run', 'stored_note')
       GROUP BY t.name HAVING max(c.name = 'run_id')`,
    )
    .raw()
    .all();
  return new Map(tables.map(([table, columns]) => [table, JSON.parse(columns)]));
}

function latestRows(db, table, columns) {
  const list = columns.map((column) => `"${column}"`).join();
  return db
    .prepare(`SELECT ${list} FROM ${table} WHERE run_id = (SELECT max(run_id) FROM stored_run)`)
    .raw()
    .all();
}

/**
 * Throws unless the latest runs of two database files have the same rows, in the tables and columns that both files
 * have. Returns the number of rows.
 */
export function checkSameRows(theirFile, ourFile) {
  const dbs = [theirFile, ourFile].map((file) => new Database(file, { readonly: true }));
  try {
    const [theirTables, ourTables] = dbs.map(resultColumns);
    let count = 0;
    for (const [table, theirColumns] of theirTables) {
      const columns = theirColumns.filter((column) => ourTables.get(table)?.includes(column));
      if (columns.length === 0) continue;
      const [theirs, ours] = dbs.map((db) => latestRows(db, table, columns));
      if (theirs.length !== ours.length)
        throw new Error(`${table} had ${theirs.length} rows, and now has ${ours.length}.`);
      theirs.forEach((row, index) => {
        const at = row.findIndex((value, column) => !isSame(value, ours[index][column]));
        if (at >= 0)
          throw new Error(
            `${table}.${columns[at]} of row ${index + 1} was ${row[at]}, and is now ${ours[index][at]}.`,
          );
      });
      count += ours.length;
    }
    return count;
  } finally {
    for (const db of dbs) db.close();
  }
}
