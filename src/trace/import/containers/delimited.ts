// Reads delimited text, such as CSV, and handles its header and its bad rows.
import { mode } from 'simple-statistics';
import { InputError, withErrorContext } from '../../../base/errors.js';
import { formatCount } from '../../../base/quantity.js';
import { describePlace } from '../diagnostics.js';
import { BadRow, headerKey } from '../field.js';
import { type BatchReader, type Row, RowSplitter } from '../rows.js';
import { type Chunks, withHead } from '../source.js';
import { detectDialect, type Dialect, isDoubleColonDelimited, UNIT_SEPARATOR } from './dialect.js';
import { firstLines, rewritten } from './lines.js';
import { type Container, type ContainerContext, MAX_ROW_LENGTH, skipOrRefuse } from './records.js';

const SAMPLE_BYTES = 1 << 16;

function shapeChecker({ header, width, sample }: Dialect): (row: Row) => void {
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

/** Wraps `take` so that headers are skipped, and bad rows are skipped or reported. */
function guarded(take: (row: Row) => void, dialect: Dialect, context: ContainerContext): (row: Row) => void {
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

/** Calls `take` with each row of a text. */
export async function splitRows(
  text: Chunks,
  delimiter: string,
  file: string,
  take: (row: Row) => void,
  width?: number,
  batches?: BatchReader,
): Promise<void> {
  const splitter = new RowSplitter(delimiter, take, width, batches);
  for await (const chunk of text) {
    splitter.write(chunk);
    if (splitter.pendingBytes > MAX_ROW_LENGTH) {
      const place = describePlace({ file, line: splitter.line });
      throw new InputError(`${place}: the row is longer than 1 MiB. Look for a quote that is never closed.`);
    }
  }
  splitter.end();
}

export const readDelimited: Container = (bytes, sink, context) => {
  const { diagnostics } = context;
  const { file } = diagnostics;
  const read = (head: Buffer, text: Chunks): Promise<void> => {
    const { dialect, take, batches } = withErrorContext(file, () => {
      const dialect = detectDialect(head.subarray(0, SAMPLE_BYTES), head.length <= SAMPLE_BYTES, sink.knows);
      return { dialect, ...sink.open(dialect) };
    });
    if (dialect.titleRows > 0)
      diagnostics.note(`${file}: passed over ${formatCount(dialect.titleRows, 'row')} above the table.`);
    return splitRows(text, dialect.delimiter!, file, guarded(take, dialect, context), dialect.width, batches);
  };
  return withHead(bytes, SAMPLE_BYTES + 1, (head, text) => {
    if (!isDoubleColonDelimited(firstLines(head.subarray(0, SAMPLE_BYTES)))) return read(head, text);
    const split = rewritten(text, (lines) => lines.replaceAll('::', UNIT_SEPARATOR));
    return withHead(split, SAMPLE_BYTES + 1, read);
  });
};
