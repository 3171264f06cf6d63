// Reads Excel workbooks (.xlsx). This module and its libraries are loaded only for such a file.
import { unzipSync } from 'fflate';
import readExcelFile from 'read-excel-file/universal';
import { InputError, messageOf, withErrorContext } from '../../../base/errors.js';
import { DAY, formatCount, formatList } from '../../../base/quantity.js';
import { quoted } from '../field.js';
import { type Dialect, dialectOfSheet, type SheetRow } from './dialect.js';
import { type Container, RecordWriter, SAMPLE_RECORDS, skipOrRefuse, textOf, wholeFile } from './records.js';

/** The library holds each sheet as one string, which cannot reach 512 MiB. */
const MAX_UNPACKED_BYTES = 500 * 2 ** 20;
const TOO_LARGE = 'the workbook unpacks to more than 500 MiB. Save the sheet as CSV.';
/** Day 0 of a workbook's calendar, in epoch milliseconds. Old Mac workbooks count from 1904. */
const [ORIGIN_1900, ORIGIN_1904] = [Date.UTC(1899, 11, 30), Date.UTC(1904, 0, 1)];

interface Sheet {
  readonly name: string;
  readonly rows: readonly (readonly unknown[])[];
}

/** A date cell as wall-clock text, since a workbook has no zones. A cell with no date is a clock time or a duration. */
function dateText(date: Date): string {
  // The library rounds a cell's fraction of a day down, which can lose a millisecond.
  const time = date.getTime() + ((date.getTime() + 1) % 1000 === 0 ? 1 : 0);
  if (!(Math.abs(time) < 8e15)) return 'an invalid date';
  const iso = new Date(time).toISOString().replace(/(\.000)?Z$/, '');
  if (time >= ORIGIN_1904 + 366_000 * DAY) return iso.replace('T', ' ');
  const hours = Math.floor((time - (time >= ORIGIN_1904 ? ORIGIN_1904 : ORIGIN_1900)) / 3.6e6);
  return String(hours).padStart(2, '0') + iso.slice(13);
}

function cellText(cell: unknown): string {
  return cell instanceof Date ? dateText(cell) : (textOf(cell) ?? '');
}

function isBlank(cells: readonly unknown[]): boolean {
  return cells.every((cell) => cell === null || cell === undefined || cell === '');
}

async function sheetsOf(archive: ArrayBuffer): Promise<Sheet[]> {
  const parts = new Map<string, number>();
  unzipSync(new Uint8Array(archive), { filter: ({ name, originalSize }) => !parts.set(name, originalSize) });
  if (!parts.has('xl/workbook.xml'))
    throw new InputError(
      'this is a zip archive, but no .xlsx workbook. Unpack it, or save the sheet as CSV.',
    );
  if ([...parts.values()].reduce((sum, size) => sum + size) > MAX_UNPACKED_BYTES)
    throw new InputError(TOO_LARGE);
  // Whole numbers stay text, so that long ids keep their digits.
  const parseNumber = (text: string): string | number => (/^\d+$/.test(text) ? text : Number(text));
  const sheets = await readExcelFile(archive, { parseNumber });
  return sheets
    .map(({ sheet, data }) => ({ name: sheet, rows: data }))
    .filter(({ rows }) => !rows.every(isBlank));
}

function firstRows({ rows }: Sheet): SheetRow[] {
  const first: SheetRow[] = [];
  for (let at = 0; at < rows.length && first.length < SAMPLE_RECORDS; at++)
    if (!isBlank(rows[at])) first.push({ cells: Array.from(rows[at], cellText), line: at + 1 });
  return first;
}

export const readWorkbook: Container = async (bytes, sink, context) => {
  const { diagnostics } = context;
  const { file } = diagnostics;
  const archive = await wholeFile(bytes, MAX_UNPACKED_BYTES, `${file}: ${TOO_LARGE}`);
  const sheets = await sheetsOf(archive).catch((error: unknown) => {
    if (error instanceof InputError) throw new InputError(`${file}: ${error.message}`);
    throw new InputError(`${file}: the workbook is damaged (${quoted(messageOf(error))}). Save it again.`);
  });
  if (sheets.length === 0) throw new InputError(`${file}: the workbook is empty. Check the export.`);

  // Read the sheet with the most recognised headers, and every other sheet that continues its table.
  const tables = sheets.map((sheet) => ({ ...sheet, dialect: dialectOfSheet(firstRows(sheet), sink.knows) }));
  const knownIn = ({ header = [] }: Dialect): number => header.filter(sink.knows).length;
  const best = tables.reduce((most, table) =>
    knownIn(table.dialect) > knownIn(most.dialect) ? table : most,
  );
  const chosen = tables.filter(
    (table) =>
      table === best || (best.dialect.header && table.dialect.header?.join() === best.dialect.header.join()),
  );
  const others = tables.filter((table) => !chosen.includes(table)).map(({ name }) => quoted(name));
  if (others.length > 0) {
    diagnostics.caveat(
      `${file}: read the sheet ${quoted(best.name)}, but not ${formatList(others.slice(0, 10))}. To read another, save it as a file of its own.`,
    );
  }
  for (const { name, rows, dialect } of chosen) {
    if (tables.length > 1) diagnostics.file = `${file}, sheet ${quoted(name)}`;
    if (dialect.titleRows > 0)
      diagnostics.note(
        `${diagnostics.file}: passed over ${formatCount(dialect.titleRows, 'row')} above the table.`,
      );
    const writer = withErrorContext(diagnostics.file, () => new RecordWriter(sink, dialect));
    for (let at = dialect.lastHeadLine; at < rows.length; at++) {
      diagnostics.line = at + 1;
      try {
        if (!isBlank(rows[at])) writer.write((column) => cellText(rows[at][column]));
      } catch (error) {
        if (dialect.header?.every((key, column) => key === cellText(rows[at][column])))
          diagnostics.count('header');
        else skipOrRefuse(error, context);
      }
    }
  }
};
