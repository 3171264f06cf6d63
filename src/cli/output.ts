// Prints rows as a table, CSV or JSON.
import { printable } from '../base/printable.js';
import type { Row, Value } from '../store/query.js';
import { cellText, hexOf } from '../report/cells.js';
import type { Format } from './flags.js';
import { print } from './terminal.js';

/** The columns that a table shows, each with its heading. CSV and JSON always give every column. */
export type Headings = Record<string, string>;

export interface TableOptions {
  /** The columns to print. By default, the keys of the first row. */
  columns?: string[];
  headings?: Headings;
}

/** Rows are printed a page at a time, so a long result needs little memory. A table repeats its heading. */
const PAGE_ROWS = 200;

const ASCII = /^[ -~]*$/;

/** Groups rows into pages. Yields one empty page if there are no rows, so that the heading is still printed. */
function* pagesOf(rows: Iterable<Row>): Generator<Row[]> {
  let page: Row[] = [];
  for (const row of rows) {
    if (page.length === PAGE_ROWS) {
      yield page;
      page = [];
    }
    page.push(row);
  }
  yield page;
}

async function tablePage(rows: Row[], headings: [string, string][], first: boolean): Promise<string> {
  const texts = headings.map(([column, heading]) => [
    printable(heading),
    ...rows.map((row) => cellText(column, row[column])),
  ]);
  // Measuring wide and combining characters is slow, and most tables have none.
  const ascii = texts.every((cells) => cells.every((cell) => ASCII.test(cell)));
  const measure = ascii ? undefined : (await import('string-width')).default;
  const columns = texts.map((cells, index) => {
    const widths = cells.map((cell) => (measure && !ASCII.test(cell) ? measure(cell) : cell.length));
    const width = Math.max(1, ...widths);
    const left = rows.some((row) => typeof row[headings[index][0]] === 'string');
    return cells.map((cell, line) => {
      const padding = ' '.repeat(width - widths[line]);
      return left ? cell + padding : padding + cell;
    });
  });
  const lines = (columns[0] ?? []).map((_, line) => columns.map((cells) => cells[line]).join('  '));
  return `${first ? '' : '\n'}${lines.map((line) => line.trimEnd()).join('\n')}\n`;
}

function plain(value: Value): Exclude<Value, Uint8Array> {
  return value instanceof Uint8Array ? hexOf(value) : value;
}

async function csvPage(rows: Row[], columns: string[], first: boolean): Promise<string> {
  const { default: papa } = await import('papaparse');
  const { guarded } = await import('../trace/spreadsheet-guard.js');
  const lines: Value[][] = rows.map((row) => columns.map((column) => row[column]));
  if (first) lines.unshift(columns);
  const fields = lines.map((line) =>
    line.map((value) => (typeof value === 'string' ? guarded(printable(value)) : plain(value))),
  );
  // Quote text with a semicolon too: a spreadsheet may split there, and run the rest of a title as a formula.
  const quotes = (value: unknown): boolean => typeof value === 'string' && /^'|;/.test(value);
  return `${papa.unparse(fields, { newline: '\n', quotes })}\n`;
}

async function jsonPage(rows: Row[], first: boolean): Promise<string> {
  const { toJson } = await import('../store/json.js');
  const objects = rows.map((row) =>
    Object.fromEntries(Object.entries(row).map(([key, value]) => [key, plain(value)])),
  );
  return (first ? '[' : ',') + objects.map((object) => `\n  ${printable(toJson(object))}`).join(',');
}

export async function printRows(
  rows: Iterable<Row>,
  format: Format,
  options: TableOptions = {},
): Promise<void> {
  let first = true;
  for (const page of pagesOf(rows)) {
    const columns = options.columns ?? Object.keys(page[0] ?? options.headings ?? {});
    const headings = options.headings
      ? Object.entries(options.headings)
      : columns.map((name): [string, string] => [name, name]);
    const render = {
      table: () => tablePage(page, headings, first),
      csv: () => csvPage(page, columns, first),
      json: () => jsonPage(page, first),
    };
    if (!(await print(await render[format]()))) return;
    first = false;
  }
  if (format === 'json') await print('\n]\n');
}
