// Stores, loads and removes traces.
import { isAscii } from 'node:buffer';
import type { Database } from 'better-sqlite3';
import { InputError, unknownChoice } from '../base/errors.js';
import type { Progress } from '../base/progress.js';
import { formatCount } from '../base/quantity.js';
import { textAt, textStart } from '../trace/text-table.js';
import {
  libraryBytes,
  type Trace,
  codeAt,
  type IdColumn,
  type Requests,
  type Titles,
} from '../trace/trace.js';
import { inTransaction, withoutLog } from './database.js';
import { insertRows, type ColumnReaders, finiteOrNull, insertColumns } from './insert.js';
import { toJson } from './json.js';
import { contentHash, readColumns, writeColumns } from './binary-columns.js';
import type { Row } from './query.js';
import { writeRequestBlocks } from './request-blocks.js';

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

/** Finds a stored trace by name, or throws an error that lists the stored names. */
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
  if (writeRequestBlocks(db, stored.id, trace, progress)) {
    // No row has a negative id, so the trace's range stays empty.
    db.prepare('UPDATE stored_trace SET first_request_id = -requests WHERE trace_id = ?').run(stored.id);
  } else writeRequestRows(db, trace.requests, progress);
  return stored;
}

/** From this size on, the write-ahead log costs a trace more than leaving it does. */
const LARGE_TRACE_REQUESTS = 200_000;

/** A transaction that may store `trace`. Readers wait only for a file's first trace, when they have nothing to read. */
function whileStoring<T>(db: Database, trace: Trace, action: () => T): T {
  const store = (): T => inTransaction(db, action);
  const isLarge = trace.requests.start.length >= LARGE_TRACE_REQUESTS;
  return isLarge && !db.inTransaction && traceNames(db).length === 0 ? withoutLog(db, store) : store();
}

export function saveTrace(
  db: Database,
  trace: Trace,
  { replace = false, progress }: { replace?: boolean; progress?: Progress } = {},
): StoredTrace {
  return whileStoring(db, trace, () => {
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
  return whileStoring(db, trace, () => {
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

// A trace is also written as SQL rows, for the `titles` and `requests` views. Replays read the binary columns.

/** Up to this many labels are decoded once and cached. Larger tables, such as stream ids, are decoded row by row. */
const KEPT_LABELS = 100_000;
/** The labels of a column are decoded as one string up to this size, which bounds the memory that it takes. */
const MAX_DECODED_BYTES = 64 * 2 ** 20;

function labelReader(column: IdColumn): (row: number) => string | null {
  const { labels } = column;
  const bytes = Buffer.from(labels.bytes.buffer, labels.bytes.byteOffset, labels.bytes.length);
  // In ASCII a byte is a character, and slicing one decoded string is faster than decoding each label.
  const text = bytes.length <= MAX_DECODED_BYTES && isAscii(bytes) ? bytes.toString('latin1') : undefined;
  const decode = (code: number): string | null => {
    const from = textStart(labels, code);
    return (text?.slice(from, labels.ends[code]) ?? bytes.toString('utf8', from, labels.ends[code])) || null;
  };
  if (labels.ends.length > KEPT_LABELS) return (row) => decode(codeAt(column, row));
  const texts = Array.from(labels.ends, (_, code) => decode(code));
  return (row) => texts[codeAt(column, row)];
}

function writeTitleRows(db: Database, traceId: number, titles: Titles): void {
  const columns: ColumnReaders = {
    trace_id: () => traceId,
    title: (title) => title,
    id: (title) => textAt(titles.ids, title),
    size_bytes: (title) => titles.sizeBytes[title],
    bitrate_bps: (title) => titles.bitrateBps[title],
  };
  if (titles.series) columns.series = labelReader(titles.series);
  for (const name of ['season', 'episode', 'release'] as const) {
    const values = titles[name];
    if (values) columns[name] = (title) => finiteOrNull(values[title]);
  }
  insertColumns(db, 'stored_title', titles.sizeBytes.length, columns);
}

/** The id that SQLite will give the next request row. Later rows follow consecutively. */
function nextRequestId(db: Database): number {
  return db.prepare('SELECT coalesce(max(request_id), 0) + 1 FROM stored_request').pluck().get() as number;
}

function writeRequestRows(db: Database, requests: Requests, progress?: Progress): void {
  const { start, title, duration, offset, site, ip, stream } = requests;
  const columns: ColumnReaders = { start: (row) => start[row], title: (row) => title[row] };
  if (duration) columns.duration_seconds = (row) => finiteOrNull(duration[row]);
  if (offset) columns.offset_seconds = (row) => offset[row];
  if (site) columns.site = labelReader(site);
  if (ip) columns.ip = labelReader(ip);
  if (stream) columns.stream_id = labelReader(stream);
  insertColumns(db, 'stored_request', start.length, columns, progress);
}
