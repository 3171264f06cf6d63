// Detects a table's dialect: its delimiter, header and width.
import { isIPv6 } from 'node:net';
import { mode } from 'simple-statistics';
import { InputError } from '../../../base/errors.js';
import { RowSplitter } from '../rows.js';
import type { Schema } from './records.js';

/** The structure of a table, as detected from its first lines. */
export interface Dialect extends Schema {
  /** The last line before the data, counting the header and any title rows above it. */
  readonly lastHeadLine: number;
  /** The number of rows above the header, or above the data if there is no header. */
  readonly titleRows: number;
}

export interface SheetRow {
  cells: string[];
  line: number;
}

/** The first rows, as split by one delimiter. A workbook's sheet has none. */
interface Reading {
  delimiter?: string;
  rows: SheetRow[];
}

/** The control character that stands in for `::`, since rows are split at single bytes. */
export const UNIT_SEPARATOR = '\x1f';
/** Commas and spaces are tried last, since they also occur inside numbers and dates. */
const DELIMITERS = ['\t', UNIT_SEPARATOR, '\x01', ';', '|', ',', ' '];
const MAX_TITLE_ROWS = 50;

function isValue(cell: string): boolean {
  return /^\d[\d\s.,:/+TZ-]*$/.test(cell);
}

function read(head: Buffer, isWhole: boolean, delimiter: string): Reading {
  const rows: Reading['rows'] = [];
  const splitter = new RowSplitter(delimiter, (row) => rows.push({ cells: row.texts(), line: row.line }));
  splitter.write(head);
  if (isWhole) splitter.end();
  return { delimiter, rows };
}

function dialectOf({ delimiter, rows }: Reading, first: number, hasHeader: boolean, width: number): Dialect {
  const firstData = first + Number(hasHeader);
  return {
    delimiter,
    header: hasHeader ? rows[first].cells : undefined,
    width,
    lastHeadLine: rows[firstData - 1]?.line ?? 0,
    titleRows: first,
    sample: rows.slice(firstData).map(({ cells }) => cells),
  };
}

/** Detects the dialect by its header: the row with the most recognised column names, and at least two. */
function byKnownHeader(readings: Reading[], knows: (cell: string) => boolean): Dialect | undefined {
  let best: Dialect | undefined;
  let bestKnownCount = 1;
  for (const reading of readings) {
    // Do not split at spaces if another delimiter found a header, since the words of a title row could pass for one.
    if (reading.delimiter === ' ' && best) break;
    for (const [index, { cells }] of reading.rows.slice(0, MAX_TITLE_ROWS).entries()) {
      const known = cells.some(isValue) ? 0 : cells.filter(knows).length;
      if (known <= bestKnownCount) continue;
      const dataAbove = reading.rows
        .slice(0, index)
        .some(
          (row) => row.cells.filter(Boolean).length === cells.length && row.cells.filter(isValue).length > 1,
        );
      if (dataAbove && reading.delimiter !== ' ') break;
      bestKnownCount = known;
      best = dialectOf(reading, index, true, cells.length);
    }
  }
  return best;
}

/**
 * Detects the dialect by the delimiter that gives the most rows of equal width. Spaces count half, as dates contain
 * them.
 */
function byShape(readings: Reading[], knows: (cell: string) => boolean): Dialect {
  const [{ reading, width }] = readings
    .filter(({ rows }) => rows.length > 0)
    .map((reading) => {
      const widths = reading.rows.map(({ cells }) => cells.length);
      const width = mode(widths);
      const weight = width === 1 ? 0 : reading.delimiter === ' ' ? 0.5 : 1;
      return { reading, width, agreeing: weight * widths.filter((other) => other === width).length };
    })
    .sort((a, b) => b.agreeing - a.agreeing);
  const first = reading.rows.findIndex(({ cells }) => cells.length === width || cells.some(isValue));
  const { cells } = reading.rows[first];
  // The first row is a header unless a cell looks like a number or a time.
  let hasHeader = !cells.some((cell) => isValue(cell) || /\d:\d\d/.test(cell));
  // In a bare list of ids, the first is a header only if it is a known name or the only one that is no number.
  if (width === 1 && !knows(cells[0]))
    hasHeader &&= reading.rows.slice(first + 1).every((row) => isValue(row.cells[0]));
  return dialectOf(reading, first, hasHeader, width);
}

/**
 * Detects the dialect from a file's first bytes. `isWhole` is whether `head` is the entire file, and `knows` is
 * whether a cell is a recognised column name.
 */
export function detectDialect(head: Buffer, isWhole: boolean, knows: (cell: string) => boolean): Dialect {
  if (head.includes(0))
    throw new InputError('this is not a text file. Give a table such as CSV, plain or compressed.');
  const opening = head.toString('latin1', 0, 64);
  if (/^\s*(\{\s*"|\[\s*\{)/.test(opening))
    throw new InputError(
      "this is JSON, but not one object a line. Rewrite it so, for example with jq -c '.[]'.",
    );
  if (/^\s*<[?!a-z]/i.test(opening)) throw new InputError('this is markup, not a table. Convert it to CSV.');
  const readings = DELIMITERS.filter((delimiter, at) => at === 0 || head.includes(delimiter)).map(
    (delimiter) => read(head, isWhole, delimiter),
  );
  if (readings.every(({ rows }) => rows.length === 0)) {
    throw new InputError(
      isWhole
        ? 'the file is empty. Check the export.'
        : 'found no row in the first 64 KiB. Check that the file is a table.',
    );
  }
  return byKnownHeader(readings, knows) ?? byShape(readings, knows);
}

/** Finds the header among the first rows of a workbook's sheet, which must not be empty. */
export function dialectOfSheet(rows: SheetRow[], knows: (cell: string) => boolean): Dialect {
  return byKnownHeader([{ rows }], knows) ?? byShape([{ rows }], knows);
}

/** Whether every line has `::` equally often, and not in an IPv6 address. The last line may be cut short. */
export function isDoubleColonDelimited(lines: readonly string[]): boolean {
  const whole = lines.length > 2 ? lines.slice(0, -1) : lines;
  const widths = new Set(whole.map((line) => line.split('::').length));
  const hasAddress = (line: string): boolean => line.split(/[^\w:.]/).some((word) => isIPv6(word));
  const hasOtherDelimiter = [',', '\t', ';', '|'].some((other) =>
    whole.every((line) => line.includes(other)),
  );
  return widths.size === 1 && !widths.has(1) && !hasOtherDelimiter && !whole.some(hasAddress);
}
