import { readFileSync } from 'node:fs';
import { InputError, messageOf, unknownChoice } from '../../base/errors.js';
import { savedQueries } from '../../store/package-files.js';
import { withDatabase } from '../database.js';
import { defineCommand, textFlag } from '../flags.js';
import { printRows } from '../output.js';

function readSql(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    throw new InputError(`Cannot read ${file}: ${messageOf(error)}. Give --file a file with one SELECT.`);
  }
}

/** Returns the SQL to run. A single word cannot be a statement, so it is taken as the name of a saved query. */
function sqlOf(text: string): string {
  if (!/^[\w.-]+$/.test(text)) return text;
  const saved = savedQueries();
  const found = saved.find(({ name }) => name === text.replace(/\.sql$/, ''));
  if (found) return found.sql;
  throw unknownChoice(
    'saved query',
    text,
    saved.map(({ name }) => name),
  );
}

export const query = defineCommand({
  command: 'query [sql]',
  describe: 'Run read-only SQL or a saved query, or list the saved queries',
  builder: (parser) =>
    parser
      .positional('sql', { type: 'string', describe: 'A SELECT, or the name of a saved query' })
      .options({ file: textFlag('file', 'A file that holds the SQL') })
      .conflicts('sql', 'file')
      .example('$0 query "SELECT policy, tlt_bytes FROM run_summary"', ''),
  async handler({ db: database, sql: given, file, format }) {
    const sql = file === undefined ? given && sqlOf(given) : readSql(file);
    if (sql === undefined)
      return printRows(
        savedQueries().map(({ name, question }) => ({ name, question })),
        format,
      );
    const { startQuery } = await import('../../store/query.js');
    return withDatabase(database, 'read', async (db) => {
      const result = startQuery(db, sql);
      await printRows(result.rows, format, { columns: result.columns }).finally(() => result.close());
    });
  },
});
