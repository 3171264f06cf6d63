// Exports a trace as CSV.
import { looksLikeDayNumbers } from '../import/anomalies.js';
import { textAt, type TextTable } from '../text-table.js';
import { codeAt, type Requests, type Titles } from '../trace.js';
import { guarded } from '../spreadsheet-guard.js';

/** A file's content, generated in pieces as it is written. */
export type Content = Iterable<string | Buffer>;

export const BATCH_ROWS = 1 << 12;

type Column = [header: string, cell: (row: number) => string];

/** Generates `count` lines, joined in batches. */
export function* linesOf(count: number, line: (row: number) => string): Generator<string> {
  for (let from = 0; from < count; from += BATCH_ROWS) {
    let text = '';
    for (let row = from; row < Math.min(count, from + BATCH_ROWS); row++) text += `${line(row)}\n`;
    yield text;
  }
}

function* csvOf(count: number, columns: Column[], texts: TextTable[]): Content {
  // Excel needs a byte-order mark to read UTF-8. Plain ASCII gets no mark, since other programs prefer none.
  const mark = texts.some(({ bytes }) => bytes.some((byte) => byte > 127)) ? '\ufeff' : '';
  yield `${mark}${columns.map(([header]) => header).join()}\n`;
  yield* linesOf(count, (row) => columns.map(([, cell]) => cell(row)).join());
}

function textCell(table: TextTable, code: number): string {
  const text = guarded(textAt(table, code));
  return /[",;|\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/**
 * Formats a number in full precision. Three decimals get a trailing 0, since `1.500` means 1500 in some countries.
 */
function numberCell(value: number): string {
  return value === Infinity ? '' : String(value).replace(/^\d{1,3}\.\d{3}$/, '$&0');
}

function startColumn(header: string, requests: Requests): Column {
  return [
    looksLikeDayNumbers(requests) ? `${header}_seconds` : header,
    (row) => numberCell(requests.start[row]),
  ];
}

/**
 * The `end` column, or a `duration` column if some duration would not survive the import's rounding to microseconds.
 */
function endOrDurationColumn(start: Float64Array, duration: Float64Array): Column {
  const endOf = (row: number): number => start[row] + duration[row];
  const survives = (seconds: number, row: number): boolean =>
    seconds === Infinity || (seconds < 1e9 && Math.round(1e6 * (endOf(row) - start[row])) / 1e6 === seconds);
  return duration.every(survives)
    ? ['end', (row) => numberCell(endOf(row))]
    : ['duration', (row) => numberCell(duration[row])];
}

export function requestsCsv(requests: Requests, titles: Titles): Content {
  const { start, title, duration, offset, stream, site, ip } = requests;
  const labelled = (header: string, column: Requests['stream']): Column | undefined =>
    column && [header, (row) => textCell(column.labels, codeAt(column, row))];
  const columns: (Column | undefined)[] = [
    labelled('stream_id', stream),
    ['content', (row) => textCell(titles.ids, title[row])],
    startColumn('start', requests),
    duration && endOrDurationColumn(start, duration),
    labelled('ip', ip),
    labelled('site', site),
    offset && ['offset', (row) => numberCell(offset[row])],
  ];
  const texts = [titles.ids, ...[stream, site, ip].flatMap((column) => column?.labels ?? [])];
  return csvOf(
    start.length,
    columns.filter((column) => !!column),
    texts,
  );
}

export function catalogCsv(titles: Titles): Content {
  const { ids, sizeBytes, bitrateBps, series } = titles;
  const columns: Column[] = [
    ['id', (title) => textCell(ids, title)],
    ['size_bytes', (title) => numberCell(sizeBytes[title])],
    ['bitrate_bps', (title) => numberCell(bitrateBps[title])],
  ];
  if (series) columns.push(['series', (title) => textCell(series.labels, series.codes[title])]);
  for (const name of ['season', 'episode', 'release'] as const) {
    const values = titles[name];
    if (values)
      columns.push([name === 'release' ? 'release_seconds' : name, (title) => numberCell(values[title])]);
  }
  return csvOf(sizeBytes.length, columns, series ? [ids, series.labels] : [ids]);
}

export function objectsCsv(requests: Requests, { ids, sizeBytes }: Titles): Content {
  const { title } = requests;
  const columns: Column[] = [
    startColumn('time', requests),
    ['id', (row) => textCell(ids, title[row])],
    ['size', (row) => numberCell(sizeBytes[title[row]])],
  ];
  return csvOf(title.length, columns, [ids]);
}
