import type { Database } from 'better-sqlite3';
import { printable } from '../base/printable.js';

/** Rows with the SQL that gave them. It takes no parameters, so that a reader can run it as shown. */
export interface Query<Row = unknown> {
  readonly sql: string;
  readonly rows: Row[];
}

export function ask<Row>(db: Database, text: string): Query<Row> {
  const sql = text.trim();
  return { sql, rows: db.prepare<[], Row>(sql).all() };
}

/** Text as SQL. Characters that a page cannot show are spelled by number. */
export function literal(text: string): string {
  const spelled = [...text].map((mark) =>
    printable(mark) === mark ? mark.replace("'", "''") : `' || char(${mark.codePointAt(0)}) || '`,
  );
  return `'${spelled.join('')}'`;
}
