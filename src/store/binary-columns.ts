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
  /** The type of the values in the pieces, if it is narrower. */
  readonly narrow?: keyof typeof NARROW_TYPES;
  readonly bytes: number;
}

const TYPES = { Float64Array, Uint32Array, Uint8Array };
const NARROW_TYPES = { Uint32Array, Uint16Array, Uint8Array };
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
  const copy = Buffer.from(bytes);
  return width === 2 ? copy.swap16() : width === 4 ? copy.swap32() : copy.swap64();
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

/** The bits that are set in any of the values, or -1 unless all are whole and from 0 to 2^32 - 1. */
function bitsOfDoubles(values: Float64Array): number {
  let bits = 0;
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (value >>> 0 !== value || Object.is(value, -0)) return -1;
    bits |= value;
  }
  return bits >>> 0;
}

function bitsOfIntegers(values: Uint32Array): number {
  let bits = 0;
  for (let at = 0; at < values.length; at++) bits |= values[at];
  return bits >>> 0;
}

/** The narrowest type that holds every value of a column exactly, if it is narrower than the column's own. */
function narrowTypeOf(column: Column): keyof typeof NARROW_TYPES | undefined {
  if (column instanceof Uint8Array || column.length === 0) return undefined;
  const bits = column instanceof Float64Array ? bitsOfDoubles(column) : bitsOfIntegers(column);
  if (bits < 0) return undefined;
  if (bits < 2 ** 16) return bits < 2 ** 8 ? 'Uint8Array' : 'Uint16Array';
  return column instanceof Float64Array ? 'Uint32Array' : undefined;
}

function* narrowPiecesOf(column: Column, type: keyof typeof NARROW_TYPES): Generator<Buffer> {
  const width = NARROW_TYPES[type].BYTES_PER_ELEMENT;
  const piece = new NARROW_TYPES[type](Math.min(column.length, PIECE_BYTES / width));
  for (let from = 0; from < column.length; from += piece.length) {
    const values = column.subarray(from, from + piece.length);
    piece.set(values);
    yield littleEndian(Buffer.from(piece.buffer, 0, values.length * width), width);
  }
}

/** Stores each column in the narrowest type that holds it, which halves most traces. */
export function writeColumns(db: Database, traceId: number, trace: Trace): void {
  const insert = db.prepare(
    'INSERT INTO stored_column (trace_id, path, type, piece, data) VALUES (?, ?, ?, ?, ?)',
  );
  for (const [path, column] of columnsOf(trace)) {
    const narrow = narrowTypeOf(column);
    const type = narrow ? `${typeOf(column)} as ${narrow}` : typeOf(column);
    let piece = 0;
    for (const data of narrow ? narrowPiecesOf(column, narrow) : piecesOf(column))
      insert.run(traceId, path, type, piece++, data);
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
  { path, type, narrow, bytes }: ColumnDescriptor,
): (piece: Buffer) => boolean {
  const pieceType = narrow ? NARROW_TYPES[narrow] : TYPES[type];
  const width = pieceType.BYTES_PER_ELEMENT;
  const column = sharedColumn(TYPES[type], bytes / width);
  place(tree, path.split('.'), column);
  let filled = 0;
  return (piece) => {
    const own = littleEndian(piece, width);
    if (narrow) {
      const { buffer, byteOffset } = own.byteOffset % width === 0 ? own : new Uint8Array(own);
      column.set(new pieceType(buffer as ArrayBuffer, byteOffset, own.length / width), filled / width);
    } else new Uint8Array(column.buffer).set(own, filled);
    filled += piece.length;
    return filled === bytes;
  };
}

/** Loads a stored trace's columns. `forReplay` omits those that no run reads. */
export function readColumns(db: Database, traceId: number, forReplay: boolean): TraceColumns {
  const rows = db
    .prepare<[number], { path: string; type: string; bytes: number }>(
      'SELECT path, type, sum(length(data)) AS bytes FROM stored_column WHERE trace_id = ? GROUP BY path',
    )
    .all(traceId);
  const stored = rows.map((row) => {
    const [type, narrow] = row.type.split(' as ');
    return { ...row, type, narrow } as ColumnDescriptor;
  });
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
