// Stores, loads and removes traces.
import type { Database } from 'better-sqlite3';
import { InputError, unknownChoice } from '../base/errors.js';
import type { Progress } from '../base/progress.js';
import { formatCount } from '../base/quantity.js';
import { libraryBytes, type Trace } from '../trace/trace.js';
import { inTransaction } from './database.js';
import { insertRows } from './insert.js';
import { toJson } from './json.js';
import { contentHash, readColumns, writeColumns } from './packed-columns.js';
import type { Row } from './query.js';
import { nextRequestId, writeRequestRows, writeTitleRows } from './trace-rows.js';

/**
 * A stored trace's id and name. Ids are never reused, so an id always means the same content, even if a name is
 * replaced.
 */
export interface StoredTrace {
  id: number;
  name: string;
}

export function findTrace(db: Database, name: string): StoredTrace | undefined {
  return db
    .prepare<[string], StoredTrace>('SELECT trace_id AS id, name FROM stored_trace WHERE name = ?')
    .get(name);
}

export function traceNames(db: Database): string[] {
  return db.prepare<[], string>('SELECT name FROM stored_trace ORDER BY trace_id').pluck().all();
}

export function requireTrace(db: Database, name: string): StoredTrace {
  const found = findTrace(db, name);
  if (!found) throw unknownChoice('trace', name, traceNames(db));
  return found;
}

function refuseIfReplayed(db: Database, { id, name }: StoredTrace): void {
  const runs = db.prepare('SELECT count(*) FROM stored_run WHERE trace_id = ?').pluck().get(id) as number;
  if (runs === 0) return;
  throw new InputError(
    `Trace "${name}" has ${formatCount(runs, 'stored run')}. ` +
      `To give up the trace and its runs: vodring remove --trace ${name} --with-runs`,
  );
}

/** Throws unless a trace may be stored under `name`. The check is cheap, so it can precede a slow import. */
export function checkTraceName(db: Database, name: string, replace: boolean): void {
  if (name.trim() === '') throw new InputError('The name of the trace is empty. Give one with --name.');
  const existing = findTrace(db, name);
  if (!existing) return;
  if (!replace)
    throw new InputError(`A trace named "${name}" is already stored. Give another --name, or --replace.`);
  refuseIfReplayed(db, existing);
}

function insertTrace(db: Database, trace: Trace, name: string, progress?: Progress): StoredTrace {
  const { start } = trace.requests;
  insertRows(db, 'stored_trace', [
    {
      name,
      timezone: trace.timezone,
      provenance: toJson(trace.provenance),
      content_hash: contentHash(trace),
      requests: start.length,
      titles: trace.titles.sizeBytes.length,
      library_bytes: libraryBytes(trace),
      first_start: start[0],
      last_start: start[start.length - 1],
      first_request_id: nextRequestId(db),
    },
  ]);
  const stored = requireTrace(db, name);
  writeColumns(db, stored.id, trace);
  writeTitleRows(db, stored.id, trace.titles);
  writeRequestRows(db, trace.requests, progress);
  return stored;
}

export function saveTrace(
  db: Database,
  trace: Trace,
  { replace = false, progress }: { replace?: boolean; progress?: Progress } = {},
): StoredTrace {
  return inTransaction(db, () => {
    checkTraceName(db, trace.name, replace);
    if (findTrace(db, trace.name)) removeTrace(db, trace.name);
    return insertTrace(db, trace, trace.name, progress);
  });
}

/**
 * Finds a stored trace with the same content, under any name. If there is none, stores the trace under an unused
 * name.
 */
export function ensureTrace(db: Database, trace: Trace, progress?: Progress): StoredTrace {
  const sameContent = db.prepare<[string, string], StoredTrace>(
    'SELECT trace_id AS id, name FROM stored_trace WHERE content_hash = ? ORDER BY name <> ?, trace_id',
  );
  const hash = contentHash(trace);
  return inTransaction(db, () => {
    const stored = sameContent.get(hash, trace.name);
    if (stored) return stored;
    let name = trace.name;
    for (let copy = 2; findTrace(db, name); copy++) name = `${trace.name}-${copy}`;
    return insertTrace(db, trace, name, progress);
  });
}

/**
 * Loads a trace by name. `forReplay` omits columns that no run reads, so the result must not be stored or exported.
 */
export function loadTrace(
  db: Database,
  name: string,
  { forReplay = false } = {},
): { id: number; trace: Trace } {
  // Read in one transaction, in case another command replaces the trace meanwhile.
  return db.transaction(() => {
    const { id } = requireTrace(db, name);
    const { timezone, provenance } = db
      .prepare('SELECT timezone, provenance FROM stored_trace WHERE trace_id = ?')
      .get(id) as { timezone: string; provenance: string };
    const trace = {
      name,
      timezone,
      provenance: JSON.parse(provenance) as Trace['provenance'],
      ...readColumns(db, id, forReplay),
    };
    return { id, trace };
  })();
}

export function removeTrace(db: Database, name: string, { withRuns = false } = {}): void {
  inTransaction(db, () => {
    const stored = requireTrace(db, name);
    if (withRuns) db.prepare('DELETE FROM stored_run WHERE trace_id = ?').run(stored.id);
    refuseIfReplayed(db, stored);
    const range = db
      .prepare('DELETE FROM stored_trace WHERE trace_id = ? RETURNING first_request_id AS first, requests')
      .get(stored.id);
    db.prepare(
      'DELETE FROM stored_request WHERE request_id >= :first AND request_id < :first + :requests',
    ).run(range);
  });
}

export function traceRows(db: Database): Row[] {
  return db.prepare<[], Row>('SELECT * FROM traces ORDER BY trace').all();
}
