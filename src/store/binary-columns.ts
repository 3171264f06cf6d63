// Stores a trace's typed arrays as binary columns (BLOBs), which load far faster than SQL rows. A column is named by
// its path in the `Trace` object, such as `requests.site.codes`. The queue sends traces in the same form.
import { createHash } from 'node:crypto';
import { endianness } from 'node:os';
import type { Database } from 'better-sqlite3';
import { type Column, sharedColumn } from '../base/columns.js';
import type { Trace } from '../trace/trace.js';

export type TraceColumns = Pick<Trace, 'titles' | 'requests'>;

/** Describes one binary column, so that a reader can allocate it before its pieces arrive. */
export interface ColumnDescriptor {
  readonly path: string;
  readonly type: keyof typeof TYPES;
  readonly bytes: number;
}

const TYPES = { Float64Array, Uint32Array, Uint8Array };
/** Columns are stored in pieces of this size, to stay far below SQLite's BLOB limit and keep copies small. */
const PIECE_BYTES = 4 * 2 ** 20;

function* columnsUnder(node: object, prefix: string): Generator<[string, Column]> {
  for (const key of Object.keys(node).sort()) {
    const child = (node as Record<string, object | undefined>)[key];
    if (ArrayBuffer.isView(child)) yield [prefix + key, child as Column];
    else if (child) yield* columnsUnder(child, `${prefix}${key}.`);
  }
}

function columnsOf({ titles, requests }: TraceColumns): Generator<[string, Column]> {
  return columnsUnder({ titles, requests }, '');
}

function typeOf(column: Column): keyof typeof TYPES {
  return column[Symbol.toStringTag];
}

/** Converts between this machine's byte order and little-endian, either way. */
function littleEndian(bytes: Buffer, width: number): Buffer {
  if (endianness() === 'LE' || width === 1) return bytes;
  return width === 4 ? Buffer.from(bytes).swap32() : Buffer.from(bytes).swap64();
}

/** Splits a column into little-endian pieces. An empty column yields one empty piece. */
export function* piecesOf(column: Column): Generator<Buffer> {
  for (let from = 0; from === 0 || from < column.byteLength; from += PIECE_BYTES) {
    const length = Math.min(PIECE_BYTES, column.byteLength - from);
    yield littleEndian(
      Buffer.from(column.buffer, column.byteOffset + from, length),
      column.BYTES_PER_ELEMENT,
    );
  }
}

export function columnDescriptorsOf(trace: Trace): ColumnDescriptor[] {
  return [...columnsOf(trace)].map(([path, column]) => ({
    path,
    type: typeOf(column),
    bytes: column.byteLength,
  }));
}

/** The pieces of all the trace's columns, in the order of `columnDescriptorsOf`. */
export function* piecesOfTrace(trace: Trace): Generator<Buffer> {
  for (const [, column] of columnsOf(trace)) yield* piecesOf(column);
}

const hashes = new WeakMap<Trace, string>();

/** The SHA-256 of a trace's titles, requests and time zone. The name and the provenance are not included. */
export function contentHash(trace: Trace): string {
  if (!hashes.has(trace)) {
    const hash = createHash('sha256').update(trace.timezone);
    for (const [path, column] of columnsOf(trace)) {
      hash.update(`\n${path} ${column.length}\n`);
      for (const piece of piecesOf(column)) hash.update(piece);
    }
    hashes.set(trace, hash.digest('hex'));
  }
  return hashes.get(trace)!;
}

export function writeColumns(db: Database, traceId: number, trace: Trace): void {
  const insert = db.prepare(
    'INSERT INTO stored_column (trace_id, path, type, piece, data) VALUES (?, ?, ?, ?, ?)',
  );
  for (const [path, column] of columnsOf(trace)) {
    let piece = 0;
    for (const data of piecesOf(column)) insert.run(traceId, path, typeOf(column), piece++, data);
  }
}

function place(tree: Record<string, unknown>, [key, ...rest]: string[], column: Column): void {
  if (rest.length === 0) tree[key] = column;
  else place((Object.hasOwn(tree, key) ? tree[key] : (tree[key] = {})) as typeof tree, rest, column);
}

/**
 * Allocates a column in `tree`. Returns a function that appends one piece, and returns true once the column is full.
 */
export function addColumn(
  tree: Record<string, unknown>,
  { path, type, bytes }: ColumnDescriptor,
): (piece: Buffer) => boolean {
  const width = TYPES[type].BYTES_PER_ELEMENT;
  const column = sharedColumn(TYPES[type], bytes / width);
  place(tree, path.split('.'), column);
  const target = new Uint8Array(column.buffer);
  let filled = 0;
  return (piece) => {
    target.set(littleEndian(piece, width), filled);
    filled += piece.length;
    return filled === bytes;
  };
}

/** Loads a stored trace's columns. `forReplay` omits those that no run reads. */
export function readColumns(db: Database, traceId: number, forReplay: boolean): TraceColumns {
  const stored = db
    .prepare(
      'SELECT path, type, sum(length(data)) AS bytes FROM stored_column WHERE trace_id = ? GROUP BY path',
    )
    .all(traceId) as ColumnDescriptor[];
  const pieces = db
    .prepare('SELECT data FROM stored_column WHERE trace_id = ? AND path = ? ORDER BY piece')
    .pluck();
  // Stream ids can be half of a trace's size. A run needs them only to join requests that have offsets into viewings.
  const skipStreams = forReplay && !stored.some(({ path }) => path === 'requests.offset');
  const tree = {};
  for (const descriptor of stored) {
    if (skipStreams && descriptor.path.startsWith('requests.stream.')) continue;
    const fill = addColumn(tree, descriptor);
    for (const piece of pieces.iterate(traceId, descriptor.path) as Iterable<Buffer>) fill(piece);
  }
  return tree as TraceColumns;
}
