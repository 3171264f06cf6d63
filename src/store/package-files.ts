// Reads files that ship with the package: its version, the migrations and the saved queries.
import { readdirSync, readFileSync } from 'node:fs';

const ROOT = new URL('../../', import.meta.url);

export function programVersion(): string {
  return (JSON.parse(readFileSync(new URL('package.json', ROOT), 'utf8')) as { version: string }).version;
}

function sqlFiles(folder: string): { name: string; sql: string }[] {
  const url = new URL(`db/${folder}/`, ROOT);
  return readdirSync(url)
    .filter((file) => file.endsWith('.sql'))
    .sort()
    .map((file) => ({ name: file.replace(/\.sql$/, ''), sql: readFileSync(new URL(file, url), 'utf8') }));
}

/** The SQL of each migration. Entry `n` takes a database from format version `n` to `n + 1`. */
export function migrations(): string[] {
  return sqlFiles('migrations').map(({ sql }) => sql);
}

/** The queries in db/queries. The first line of each file is a comment with the question that the query answers. */
export function savedQueries(): { name: string; question: string; sql: string }[] {
  return sqlFiles('queries').map(({ name, sql }) => ({
    name,
    question: /^-- (.*)/.exec(sql)?.[1] ?? '',
    sql,
  }));
}

/** What the migrations make of an empty file. Each of their ALTERs reads the whole schema again, so this is quicker. */
export function currentSchema(): string {
  return readFileSync(new URL('db/schema.sql', ROOT), 'utf8');
}
