import { InputError, within } from '../../base/errors.js';
import { formatCount } from '../../base/quantity.js';
import type { ColumnMap, Fields } from './column-map.js';
import { BadRow } from './field.js';
import { describePlace, type Findings } from './findings.js';
import { detectLayout, type Layout } from './layout.js';
import { headerKey, type TableKind } from './roles.js';
import { type Row, RowSplitter } from './rows.js';
import { asUtf8, type Chunks, withHead } from './source.js';

export interface TableContext {
  readonly columns: ColumnMap;
  readonly findings: Findings;
  readonly encoding?: string;
  readonly skipBadRows?: boolean;
}

/** Given a table's columns, makes the function that takes its rows. */
export type RowReader = (fields: Fields, layout: Layout) => (row: Row) => void;

const SAMPLE_BYTES = 1 << 16;
const LONGEST_ROW_BYTES = 1 << 20;

function checkShape(row: Row, fewest: number, width: number): void {
  if (row.badQuotes) {
    throw new BadRow('a quote is out of place. Close each quoted field, and double the quotes inside it');
  }
  if (row.count >= fewest && row.isBlankFrom(width)) return;
  const remedy =
    row.count < width ? 'Complete the row' : 'Put quotes around a field that holds the delimiter';
  throw new BadRow(`found ${formatCount(row.count, 'field')} where ${width} were expected. ${remedy}`);
}

/** Wraps `take` in the rules for headers and bad rows. */
function guarded(take: (row: Row) => void, layout: Layout, context: TableContext): (row: Row) => void {
  const { findings, skipBadRows } = context;
  const { header, width, lastHeadLine } = layout;
  const fewest = header ? header.findLastIndex(Boolean) + 1 : width;
  const keys = header?.map(headerKey);
  const repeatsHeader = (row: Row): boolean =>
    row.count === width &&
    keys !== undefined &&
    keys.every((key, index) => key === headerKey(row.text(index)));
  return (row) => {
    if (row.line <= lastHeadLine) return;
    findings.line = row.line;
    try {
      checkShape(row, fewest, width);
      take(row);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const place = describePlace(findings);
      if (repeatsHeader(row)) findings.count('header');
      else if (!(error instanceof BadRow)) throw new InputError(`${place}: ${error.message}`);
      // A stray quote can swallow good rows, which must not vanish as one bad row.
      else if (row.badQuotes && row.texts().some((text) => /[\r\n]./s.test(text))) {
        throw new InputError(
          `${place}: a quote opens here and runs on over the next lines. Close or remove it.`,
        );
      } else if (skipBadRows) findings.count('bad', error.message.split('. ')[0]);
      else throw new InputError(`${place}: ${error.message}, or pass --skip-bad-rows.`);
    }
  };
}

/** Reads delimited text, a log or a catalogue, row by row. */
export async function readTable(
  kind: TableKind,
  bytes: Chunks,
  context: TableContext,
  reader: RowReader,
): Promise<void> {
  const { columns, findings, encoding } = context;
  const { file } = findings;
  await withHead(await asUtf8(file, bytes, encoding), SAMPLE_BYTES + 1, async (head, text) => {
    const splitter = within(file, () => {
      const sample = head.subarray(0, SAMPLE_BYTES);
      const layout = detectLayout(sample, sample.length === head.length, (cell) => columns.knows(kind, cell));
      const take = reader(columns.bind(kind, file, layout), layout);
      if (layout.titleRows > 0)
        findings.note(`${file}: passed over ${formatCount(layout.titleRows, 'row')} above the table.`);
      return new RowSplitter(layout.delimiter, guarded(take, layout, context));
    });
    for await (const chunk of text) {
      splitter.write(chunk);
      if (splitter.pendingBytes > LONGEST_ROW_BYTES) {
        const place = describePlace({ file, line: splitter.line });
        throw new InputError(
          `${place}: the row is longer than 1 MiB. Look for a quote that is never closed.`,
        );
      }
    }
    splitter.end();
  });
}
