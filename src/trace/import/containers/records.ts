// The boundary between the importer's two layers. A container, such as CSV or Parquet, turns bytes into records. It
// passes them to a `RecordSink`, behind which one set of rules turns records into requests or titles.
import { InputError } from '../../../base/errors.js';
import { describePlace, type Diagnostics } from '../diagnostics.js';
import { BadRow, type Fields } from '../field.js';
import { type BatchReader, Row } from '../rows.js';
import type { Chunks } from '../source.js';

/** The columns of the records that follow. */
export interface Schema {
  readonly header?: readonly string[];
  /** The number of fields in a record. */
  readonly width: number;
  /** The first records, by which columns are judged. */
  readonly sample: readonly (readonly string[])[];
  /** Set for delimited text, in which numbers may be written in a local style. */
  readonly delimiter?: string;
  /** The roles that the format fixes, written as for `--column`. No other column is then read. */
  readonly fixed?: readonly string[];
  /** Whether the format defines times with no zone as UTC. */
  readonly isUtc?: boolean;
  /** Whether the server logs a URL without its query but with the question mark, as Squid does. */
  readonly hidesQueries?: boolean;
}

export interface RecordReader {
  /** The columns that `take` reads. A container may leave the others unfilled. */
  readonly fields: Fields;
  readonly take: (row: Row) => void;
  /** A faster way to take the usual rows, which a container may use. */
  readonly batches?: BatchReader;
}

export interface RecordSink {
  /** Whether a text is a recognised column name. */
  readonly knows: (name: string) => boolean;
  /** Begins a run of records. A container calls it again whenever the columns change. */
  readonly open: (schema: Schema) => RecordReader;
}

export interface ContainerContext {
  readonly diagnostics: Diagnostics;
  readonly encoding?: string;
  readonly skipBadRows?: boolean;
  /** Set if the user named the format, so that it was not detected. */
  readonly isForced?: boolean;
}

/** Reads one file. A text container is given UTF-8. */
export type Container = (bytes: Chunks, sink: RecordSink, context: ContainerContext) => Promise<void>;

/** The limit on a row's length in bytes, or in characters for a log that is read as text. */
export const MAX_ROW_LENGTH = 1 << 20;
/** The number of records in the sample, for containers that count records and not bytes. */
export const SAMPLE_RECORDS = 1000;

/** Counts and skips a bad row under `--skip-bad-rows`. Otherwise rethrows the error with its file and line. */
export function skipOrRefuse(error: unknown, { diagnostics, skipBadRows }: ContainerContext): void {
  if (!(error instanceof InputError)) throw error;
  const place = describePlace(diagnostics);
  if (!(error instanceof BadRow)) throw new InputError(`${place}: ${error.message}`);
  if (!skipBadRows) throw new InputError(`${place}: ${error.message}, or pass --skip-bad-rows.`);
  diagnostics.count('bad', error.message.split('. ')[0]);
}

/** Passes records to a sink, for containers whose fields are strings and not ranges of the input. */
export class RecordWriter {
  readonly fields: Fields;
  /** The indexes of the columns that the rules read. */
  readonly used: readonly number[];
  private readonly take: RecordReader['take'];
  private readonly row = new Row();

  constructor(sink: RecordSink, schema: Schema) {
    ({ fields: this.fields, take: this.take } = sink.open(schema));
    this.used = [...new Set(Object.values(this.fields).flatMap((field) => field.indexes))];
    const { width } = schema;
    Object.assign(this.row, { count: width, starts: new Int32Array(width), ends: new Int32Array(width) });
  }

  /** Writes one record. `cellAt` is called only for the columns in use. */
  write(cellAt: (column: number) => string): void {
    const { row } = this;
    let end = 0;
    for (const column of this.used) {
      const text = cellAt(column);
      const room = end + 3 * text.length;
      if (room > row.bytes.length) row.setBytes(Buffer.concat([row.bytes], 2 * room));
      row.starts[column] = end;
      row.ends[column] = end += row.bytes.write(text, end);
    }
    this.take(row);
  }
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A typed value as the text of a field, or undefined if it holds several values. A list of one is that one value. */
export function textOf(value: unknown): string | undefined {
  if (typeof value === 'string') return value.trim();
  if (typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint')
    return String(value);
  if (Array.isArray(value)) return value.length > 1 || Array.isArray(value[0]) ? undefined : textOf(value[0]);
  return value === null || value === undefined ? '' : undefined;
}

/** Holds a whole file in memory, for formats whose index is at the end. */
export async function wholeFile(bytes: Chunks, maxBytes: number, refusal: string): Promise<ArrayBuffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of bytes) {
    if ((length += chunk.length) > maxBytes) throw new InputError(refusal);
    chunks.push(Buffer.from(chunk));
  }
  const whole = new Uint8Array(length);
  chunks.reduce((at, chunk) => at + chunk.copy(whole, at), 0);
  return whole.buffer;
}
