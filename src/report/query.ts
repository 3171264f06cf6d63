import type { Database } from 'better-sqlite3';
import { printable } from '../base/printable.js';

/** Rows together with the SQL that produced them. The SQL has no parameters, so that a reader can run it as shown. */
export interface Query<Row = unknown> {
  readonly sql: string;
  readonly rows: Row[];
}

/** Runs a query, and keeps its SQL with the rows. */
export function ask<Row>(db: Database, text: string): Query<Row> {
  const sql = text.trim();
  return { sql, rows: db.prepare<[], Row>(sql).all() };
}

/** Quotes text as an SQL literal. Unprintable characters are written as `char(N)`. */
export function literal(text: string): string {
  const spelled = [...text].map((mark) =>
    printable(mark) === mark ? mark.replace("'", "''") : `' || char(${mark.codePointAt(0)}) || '`,
  );
  return `'${spelled.join('')}'`;
}
