// Reads a table row by row, and handles its header and its bad rows.
import { mode } from 'simple-statistics';
import { InputError, withErrorContext } from '../../base/errors.js';
import { formatCount } from '../../base/quantity.js';
import type { ColumnMap, Fields } from './column-map.js';
import { BadRow } from './field.js';
import { describePlace, type Diagnostics } from './diagnostics.js';
import { type Binder, isJsonLines, JsonRows, WHOLE_LINE } from './json-lines.js';
import { detectDialect, type Dialect } from './dialect.js';
import { headerKey, type TableKind } from './roles.js';
import { type Row, RowSplitter } from './rows.js';
import { asUtf8, type Chunks, withHead } from './source.js';

export interface TableContext {
  readonly columns: ColumnMap;
  readonly diagnostics: Diagnostics;
  readonly encoding?: string;
  readonly skipBadRows?: boolean;
}

/** Given a table's columns, returns the function that consumes its rows. */
export type RowReader = (fields: Fields, dialect: Dialect) => (row: Row) => void;

const SAMPLE_BYTES = 1 << 16;
/** The limit on a row's length in bytes, or in characters for a log that is read as text. */
export const MAX_ROW_LENGTH = 1 << 20;

type Shape = Pick<Dialect, 'header' | 'width' | 'lastHeadLine' | 'sample'>;

const ONE_FIELD: Shape = { width: 1, lastHeadLine: 0, sample: [] };

function shapeChecker({ header, width, sample }: Shape): (row: Row) => void {
  const minFields = header ? header.findLastIndex(Boolean) + 1 : width;
  // Extra blank fields are normally allowed. But if the last column can be blank, an extra field may mean that an
  // unquoted delimiter split a value.
  const mayEndBlank = sample.some((cells) => cells[minFields - 1] === '');
  const maxFields = mayEndBlank ? Math.max(width, mode(sample.map((cells) => cells.length))) : Infinity;
  return (row) => {
    if (row.badQuotes) {
      throw new BadRow('a quote is out of place. Close each quoted field, and double the quotes inside it');
    }
    if (row.count >= minFields && row.count <= maxFields && row.isBlankFrom(width)) return;
    const remedy =
      row.count < width ? 'Complete the row' : 'Put quotes around a field that holds the delimiter';
    throw new BadRow(`found ${formatCount(row.count, 'field')} where ${width} were expected. ${remedy}`);
  };
}

/** Counts and skips a bad row under `--skip-bad-rows`. Otherwise rethrows the error with its file and line. */
export function skipOrRefuse(error: unknown, { diagnostics, skipBadRows }: TableContext): void {
  if (!(error instanceof InputError)) throw error;
  const place = describePlace(diagnostics);
  if (!(error instanceof BadRow)) throw new InputError(`${place}: ${error.message}`);
  if (!skipBadRows) throw new InputError(`${place}: ${error.message}, or pass --skip-bad-rows.`);
  diagnostics.count('bad', error.message.split('. ')[0]);
}

/** Wraps `take` so that headers are skipped, and bad rows are skipped or reported. */
function guarded(take: (row: Row) => void, dialect: Shape, context: TableContext): (row: Row) => void {
  const { diagnostics } = context;
  const { header, width, lastHeadLine } = dialect;
  const checkShape = shapeChecker(dialect);
  const keys = header?.map(headerKey);
  const repeatsHeader = (row: Row): boolean =>
    row.count === width &&
    keys !== undefined &&
    keys.every((key, index) => key === headerKey(row.text(index)));
  const isOtherHeader = (row: Row): boolean =>
    keys !== undefined &&
    row.texts().filter((text) => text && keys.includes(headerKey(text))).length >= Math.max(2, width - 1);
  /** Checks whether a bad row reveals a problem with the whole file, which must not be skipped. */
  const faultOfFile = (row: Row): InputError | undefined => {
    if (isOtherHeader(row))
      return new InputError('a header with other columns begins here. Split the file at this line.');
    // A stray quote can swallow many good rows, which must not be skipped as a single bad row.
    if (row.badQuotes && row.texts().some((text) => /[\r\n]./s.test(text)))
      return new InputError('a quote opens here and runs on over the next lines. Close or remove it.');
    return undefined;
  };
  return (row) => {
    if (row.line <= lastHeadLine) return;
    diagnostics.line = row.line;
    try {
      checkShape(row);
      take(row);
    } catch (error) {
      if (error instanceof InputError && repeatsHeader(row)) diagnostics.count('header');
      else skipOrRefuse((error instanceof BadRow && faultOfFile(row)) || error, context);
    }
  };
}

function splitterFor(kind: TableKind, head: Buffer, context: TableContext, reader: RowReader): RowSplitter {
  const { columns, diagnostics } = context;
  const { file } = diagnostics;
  const knows = (cell: string): boolean => columns.knows(kind, cell);
  const bind: Binder = (dialect) => {
    const fields = columns.bind(kind, file, dialect);
    return { fields, take: reader(fields, dialect) };
  };
  if (isJsonLines(head)) {
    const rows = new JsonRows(head.subarray(0, MAX_ROW_LENGTH), bind, knows);
    return new RowSplitter(
      WHOLE_LINE,
      guarded((line) => rows.take(line), ONE_FIELD, context),
    );
  }
  const dialect = detectDialect(head.subarray(0, SAMPLE_BYTES), head.length <= SAMPLE_BYTES, knows);
  const { take } = bind(dialect);
  if (dialect.titleRows > 0)
    diagnostics.note(`${file}: passed over ${formatCount(dialect.titleRows, 'row')} above the table.`);
  return new RowSplitter(dialect.delimiter, guarded(take, dialect, context));
}

/** Reads a log or a catalogue, as delimited text or JSON Lines. */
export async function readTable(
  kind: TableKind,
  bytes: Chunks,
  context: TableContext,
  reader: RowReader,
): Promise<void> {
  const { file } = context.diagnostics;
  await withHead(await asUtf8(file, bytes, context.encoding), MAX_ROW_LENGTH, async (head, text) => {
    const splitter = withErrorContext(file, () => splitterFor(kind, head, context, reader));
    for await (const chunk of text) {
      splitter.write(chunk);
      if (splitter.pendingBytes > MAX_ROW_LENGTH) {
        const place = describePlace({ file, line: splitter.line });
        throw new InputError(
          `${place}: the row is longer than 1 MiB. Look for a quote that is never closed.`,
        );
      }
    }
    splitter.end();
  });
}
