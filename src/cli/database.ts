import { existsSync } from 'node:fs';
import type { Database } from 'better-sqlite3';
import { formatBytes, formatCount, formatDuration } from '../base/quantity.js';
import type { StoredTrace } from '../store/traces.js';
import { libraryBytes, spanSeconds, type Trace } from '../trace/trace.js';
import type { CommonFlags } from './flags.js';
import { printRows } from './output.js';
import { withProgress } from './progress.js';
import { note } from './terminal.js';

export const TRACE_HEADINGS = {
  trace: 'trace',
  requests: 'requests',
  titles: 'titles',
  library_bytes: 'library',
  span_seconds: 'span',
  timezone: 'time zone',
  runs: 'runs',
};

export async function withDatabase<T>(
  file: string,
  mode: 'create' | 'existing',
  action: (db: Database) => T | Promise<T>,
): Promise<T> {
  const { openDatabase } = await import('../store/database.js');
  const { withRemedy } = await import('../store/connection.js');
  const db = openDatabase(file, mode === 'create', () =>
    note(`Waiting for another command to finish writing to ${file}.`),
  );
  try {
    return await action(db);
  } catch (error) {
    throw withRemedy(error, file, 'read');
  } finally {
    db.close();
  }
}

/** Looks into the database if there is one, so that a command that goes on to fail leaves no new file. */
export async function peek<T>(file: string, action: (db: Database) => T): Promise<T | undefined> {
  return existsSync(file) ? withDatabase(file, 'create', action) : undefined;
}

/** Makes a trace, stores it under `name` and prints its row. A taken name is refused before the slow part. */
export async function storeNewTrace(
  { db: file, format, name, replace = false }: CommonFlags & { name: string; replace?: boolean },
  make: () => Promise<Trace>,
): Promise<void> {
  const { checkTraceName, saveTrace, traceRows } = await import('../store/traces.js');
  await peek(file, (db) => checkTraceName(db, name, replace));
  const trace = await make();
  await withDatabase(file, 'create', async (db) => {
    await withProgress('Storing', (progress) => saveTrace(db, trace, { replace, progress }));
    await printRows(
      traceRows(db).filter((row) => row.trace === name),
      format,
      { headings: TRACE_HEADINGS },
    );
  });
}

/** Stores a trace that is about to be replayed, unless its content is there already. */
export async function keepTrace(db: Database, trace: Trace): Promise<StoredTrace> {
  const { ensureTrace } = await import('../store/traces.js');
  const stored = await withProgress('Storing', (progress) => ensureTrace(db, trace, progress));
  const requests = formatCount(trace.requests.start.length, 'request');
  const titles = formatCount(trace.titles.sizeBytes.length, 'title');
  note(
    `Trace "${stored.name}": ${requests} over ${formatDuration(spanSeconds(trace))}, ` +
      `${titles}, ${formatBytes(libraryBytes(trace))}.`,
  );
  return stored;
}
