// How commands open the database and store traces in it.
import { existsSync, statSync } from 'node:fs';
import type { Database } from 'better-sqlite3';
import { formatBytes, formatCount, formatDuration } from '../base/quantity.js';
import type { StoredTrace } from '../store/traces.js';
import { libraryBytes, spanSeconds, type Trace } from '../trace/trace.js';
import type { CommonFlags } from './flags.js';
import { printRows } from './output.js';
import { withProgress } from './progress.js';
import { note, warn } from './terminal.js';

export const TRACE_HEADINGS = {
  trace: 'trace',
  requests: 'requests',
  titles: 'titles',
  library_bytes: 'library',
  span_seconds: 'span',
  timezone: 'time zone',
  runs: 'runs',
};

/** `read` never upgrades the file. `existing` and `create` may write to it, and only `create` makes a new one. */
export type OpenMode = 'read' | 'existing' | 'create';

/** Opens the database, runs `action` and closes the database. SQLite errors are reworded to name a remedy. */
export async function withDatabase<T>(
  file: string,
  mode: OpenMode,
  action: (db: Database) => T | Promise<T>,
): Promise<T> {
  const { openDatabase } = await import('../store/database.js');
  const { withRemedy } = await import('../store/connection.js');
  const { isReadOnly, openToRead } = await import('../store/read-only.js');
  // Refuse before opening, because SQLite would leave read-only side files that lock the owner out.
  if (mode !== 'read' && isReadOnly(file))
    throw new Error(
      `Could not write to ${file}: it or its folder is read-only. Give --db a file that you can write to, in a folder that you can write to.`,
    );
  const onWait = (): void => note(`Waiting for another command to finish writing to ${file}.`);
  const db = mode === 'read' ? openToRead(file) : openDatabase(file, mode === 'create', onWait);
  try {
    return await action(db);
  } catch (error) {
    throw withRemedy(error, file, 'read');
  } finally {
    db.close();
  }
}

/** Runs `action` only if the database exists, so that a command which later fails leaves no empty database behind. */
export async function peek<T>(
  file: string,
  action: (db: Database) => T,
  mode: OpenMode = 'create',
): Promise<T | undefined> {
  if (!existsSync(file) || (mode === 'read' && statSync(file).size === 0)) return undefined;
  return withDatabase(file, mode, action);
}

/**
 * Builds a trace with `make`, stores it under `name` and prints its row. A name in use is refused before building.
 */
export async function storeNewTrace(
  { db: file, format, name, replace = false }: CommonFlags & { name: string; replace?: boolean },
  make: () => Promise<Trace>,
): Promise<void> {
  const { checkTraceName, saveTrace, traceRows } = await import('../store/traces.js');
  await peek(file, (db) => checkTraceName(db, name, replace));
  const trace = await make();
  await withDatabase(file, 'create', async (db) => {
    const [bounds, points] = ['bounds', 'curves'].map(
      (view) => db.prepare(`SELECT count(*) FROM ${view} WHERE trace = ?`).pluck().get(name) as number,
    );
    await withProgress('Storing', (progress) => saveTrace(db, trace, { replace, progress }));
    if (bounds > 0)
      warn(
        `Replacing "${name}" dropped its ${formatCount(bounds, 'stored bound')}. Run "vodring bound" again for the new trace.`,
      );
    if (points > 0)
      warn(`Replacing "${name}" dropped its curves. Run "vodring curve" again for the new trace.`);
    await printRows(
      traceRows(db).filter((row) => row.trace === name),
      format,
      { headings: TRACE_HEADINGS },
    );
  });
}

/** Stores a trace that is about to be replayed, unless a trace with the same content is already stored. */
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
