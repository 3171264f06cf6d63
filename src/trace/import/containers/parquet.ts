// Reads Parquet, one row group at a time. This module and its libraries are loaded only for such a file.
import {
  parquetMetadata,
  parquetReadObjects,
  parquetSchema,
  type RowGroup,
  type SchemaElement,
  type SchemaTree,
} from 'hyparquet';
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import { compressors } from 'hyparquet-compressors';
import { InputError, messageOf, withErrorContext } from '../../../base/errors.js';
import { DAY } from '../../../base/quantity.js';
import { BadRow, quoted } from '../field.js';
import {
  type Container,
  isObject,
  RecordWriter,
  SAMPLE_RECORDS,
  skipOrRefuse,
  textOf,
  wholeFile,
} from './records.js';

const MAX_FILE_BYTES = 2 ** 31;
/** A row group is decoded whole, into JavaScript values. */
const MAX_GROUP = { rows: 10e6, bytes: 2 ** 30 };
const MAX_PAGE_VALUES = 2 * MAX_GROUP.rows;
const TICKS = { MILLIS: 1000n, MICROS: 1_000_000n, NANOS: 1_000_000_000n };

/** A column, which may lie within structs, and how its values become text. */
interface Column {
  readonly path: readonly string[];
  readonly format: (value: unknown) => string | undefined;
}

/** Ticks since 1970 as ISO 8601 with no zone. A `Date` would drop what is finer than a millisecond. */
function wallClock(ticks: bigint, perSecond: bigint): string {
  const date = new Date(1000 * Number(ticks / perSecond));
  if (ticks < 0 || Number.isNaN(date.getTime())) return 'a time out of range';
  const fraction = ticks % perSecond;
  return date.toISOString().slice(0, -5) + (fraction > 0 ? `.${String(perSecond + fraction).slice(1)}` : '');
}

/** Parses a timestamp. The library also passes the null that stands for a missing value. */
function timestamp(perSecond: bigint): (ticks: bigint | null) => string {
  return (ticks) => (typeof ticks === 'bigint' ? wallClock(ticks, perSecond) : '');
}

const parsers = {
  timestampFromMilliseconds: timestamp(TICKS.MILLIS),
  timestampFromMicroseconds: timestamp(TICKS.MICROS),
  timestampFromNanoseconds: timestamp(TICKS.NANOS),
  dateFromDays: (days: number): string => wallClock(BigInt(days * DAY), 1n).replace('T00:00:00', ''),
};

function formatOf({ logical_type: logical, converted_type: converted }: SchemaElement): Column['format'] {
  const isUtc = logical?.type === 'TIMESTAMP' ? logical.isAdjustedToUTC : converted?.startsWith('TIMESTAMP');
  if (isUtc) return (value) => (typeof value === 'string' && value !== '' ? `${value}Z` : textOf(value));
  if (logical?.type !== 'TIME') return textOf;
  return (value) =>
    typeof value === 'bigint' || Number.isInteger(value)
      ? wallClock(BigInt(value as number), TICKS[logical.unit] ?? 1n).slice(11)
      : textOf(value);
}

/** The columns under a node of the schema. A struct's fields are columns of their own; a list or a map is one. */
function columnsOf({ children, element, path }: SchemaTree): Column[] {
  const isStruct =
    children.length > 0 && (path.length === 0 || !(element.converted_type ?? element.logical_type));
  return isStruct ? children.flatMap(columnsOf) : [{ path, format: formatOf(element) }];
}

function cellOf(record: unknown, { path, format }: Column): string | undefined {
  let value = record;
  for (const key of path) value = isObject(value) ? value[key] : undefined;
  return format(value);
}

/**
 * Checks that the counts in a row group's page headers are present and within bounds. The library trusts them, and
 * can loop for ever or exhaust memory on a damaged one. The fields are numbered as in parquet.thrift.
 */
function checkPages(file: ArrayBuffer, group: RowGroup): void {
  const isUpTo = (most: number, ...counts: unknown[]): boolean =>
    counts.every((count) => typeof count === 'number' && count >= 0 && count <= most);
  for (const { meta_data: chunk } of group.columns) {
    const start = Number(chunk!.dictionary_page_offset || chunk!.data_page_offset);
    const reader = { view: new DataView(file, start, Number(chunk!.total_compressed_size)), offset: 0 };
    while (reader.offset < reader.view.byteLength - 1) {
      const page = deserializeTCompactProtocol(reader) as Record<string, unknown>;
      const [v1, dictionary, v2] = [page.field_5, page.field_7, page.field_8].map((part) =>
        isObject(part) ? part : undefined,
      );
      const packedBytes = page.field_3 as number;
      const isSound =
        isUpTo(MAX_GROUP.bytes, page.field_2, packedBytes) &&
        [v1, dictionary, v2].every((part) => !part || isUpTo(MAX_PAGE_VALUES, part.field_1)) &&
        (!v2 ||
          (isUpTo(v2.field_1 as number, v2.field_2, v2.field_3) &&
            isUpTo(packedBytes, v2.field_5, v2.field_6)));
      if (!isSound) throw new Error('a page header is damaged');
      reader.offset += packedBytes;
    }
  }
}

export const readParquet: Container = async (bytes, sink, context) => {
  const { diagnostics } = context;
  const name = diagnostics.file;
  const decoded = async <T>(decode: () => T | Promise<T>): Promise<T> => {
    try {
      return await decode();
    } catch (error) {
      throw new InputError(
        `${name}: cannot read this Parquet file (${quoted(messageOf(error))}). Copy it again, or export it as CSV.`,
      );
    }
  };
  const file = await wholeFile(
    bytes,
    MAX_FILE_BYTES,
    `${name}: a Parquet file may have at most 2 GiB. Split it.`,
  );
  const metadata = await decoded(() => parquetMetadata(file, { parsers }));
  const columns = await decoded(() => columnsOf(parquetSchema(metadata)));
  const header = columns.map(({ path }) => path.join('.'));
  diagnostics.note(`${name}: a Parquet file. Line numbers count records.`);
  diagnostics.line = 0;

  let writer: RecordWriter | undefined;
  for (const group of metadata.row_groups) {
    const rows = Number(group.num_rows);
    if (!(rows <= MAX_GROUP.rows && group.total_byte_size <= MAX_GROUP.bytes))
      throw new InputError(
        `${name}: a row group has over 10 million rows or 1 GiB. Write smaller row groups.`,
      );
    if (rows <= 0) continue;
    await decoded(() => checkPages(file, group));
    // Give the library only this group, since it would otherwise go through all the groups at each call.
    const source = { file, metadata: { ...metadata, row_groups: [group], num_rows: group.num_rows } };
    const read = (options: { rowEnd: number; columns?: string[] }): Promise<unknown[]> =>
      decoded(() => parquetReadObjects({ ...source, compressors, parsers, ...options }));
    if (!writer) {
      const first = await read({ rowEnd: Math.min(rows, SAMPLE_RECORDS) });
      const sample = first.map((record) => columns.map((column) => cellOf(record, column) ?? ''));
      writer = withErrorContext(name, () => new RecordWriter(sink, { header, width: header.length, sample }));
    }
    const used = new Set(writer.used.map((column) => columns[column].path[0]));
    for (const record of await read({ rowEnd: rows, columns: [...used] })) {
      diagnostics.line++;
      try {
        writer.write((column) => {
          const text = cellOf(record, columns[column]);
          if (text !== undefined) return text;
          throw new BadRow(`the column ${quoted(header[column])} holds several values. Give it one`);
        });
      } catch (error) {
        skipOrRefuse(error, context);
      }
    }
  }
};
