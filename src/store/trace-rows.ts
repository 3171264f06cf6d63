// Writes a trace as SQL rows, which the `titles` and `requests` views show. Replays read the binary columns instead.
import type { Database } from 'better-sqlite3';
import type { Progress } from '../base/progress.js';
import { textAt, textStart } from '../trace/text-table.js';
import { codeAt, type IdColumn, type Requests, type Titles } from '../trace/trace.js';
import { type ColumnReaders, finiteOrNull, insertColumns } from './insert.js';

/** Up to this many labels are decoded once and cached. Larger tables, such as stream ids, are decoded row by row. */
const KEPT_LABELS = 100_000;

function labelReader(column: IdColumn): (row: number) => string | null {
  const { labels } = column;
  const bytes = Buffer.from(labels.bytes.buffer, labels.bytes.byteOffset, labels.bytes.length);
  const decode = (code: number): string | null =>
    bytes.toString('utf8', textStart(labels, code), labels.ends[code]) || null;
  if (labels.ends.length > KEPT_LABELS) return (row) => decode(codeAt(column, row));
  const texts = Array.from(labels.ends, (_, code) => decode(code));
  return (row) => texts[codeAt(column, row)];
}

export function writeTitleRows(db: Database, traceId: number, titles: Titles): void {
  insertColumns(db, 'stored_title', titles.sizeBytes.length, {
    trace_id: () => traceId,
    title: (title) => title,
    id: (title) => textAt(titles.ids, title),
    size_bytes: (title) => titles.sizeBytes[title],
    bitrate_bps: (title) => titles.bitrateBps[title],
  });
}

/** The id that SQLite will give the next request row. Later rows follow consecutively. */
export function nextRequestId(db: Database): number {
  return db.prepare('SELECT coalesce(max(request_id), 0) + 1 FROM stored_request').pluck().get() as number;
}

export function writeRequestRows(db: Database, requests: Requests, progress?: Progress): void {
  const { start, title, duration, offset, site, ip, stream } = requests;
  const columns: ColumnReaders = { start: (row) => start[row], title: (row) => title[row] };
  if (duration) columns.duration_seconds = (row) => finiteOrNull(duration[row]);
  if (offset) columns.offset_seconds = (row) => offset[row];
  if (site) columns.site = labelReader(site);
  if (ip) columns.ip = labelReader(ip);
  if (stream) columns.stream_id = labelReader(stream);
  insertColumns(db, 'stored_request', start.length, columns, progress);
}
