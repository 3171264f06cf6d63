// Converts the rows of a catalogue to titles, and the rows of a request log to requests.
import { InputError } from '../../base/errors.js';
import { DAY } from '../../base/quantity.js';
import { amountReader, type DecimalMark, decimalMarkOf } from './amounts.js';
import type { Fields } from './column-map.js';
import type { DateOrder } from './dates.js';
import { columnWarnings } from './column-warnings.js';
import { BadRow, type Field, NO_VALUE } from './field.js';
import type { Diagnostics } from './diagnostics.js';
import { BLANK } from './string-interner.js';
import type { Dialect } from './dialect.js';
import type { CatalogBuilder, TitleFacts } from './catalog-builder.js';
import type { LoggedRequest, RequestList } from './request-list.js';
import type { TableKind } from './roles.js';
import type { Row } from './rows.js';
import type { RowReader } from './table.js';
import { dateOrderOf, TimeReader } from './times.js';
import type { LocalClock } from './zone.js';

const TOTAL = /^(grand |sub)?(totals?|totale|totaal|sum|summe|summa|gesamt):?$/i;
const PLUS = 43;
const NULL_INITIALS = new Set(Buffer.from('nN-#\\'));

/** The state that the readers of all log formats share and add to. */
export interface LogContext {
  readonly catalogBuilder: CatalogBuilder;
  readonly requests: RequestList;
  readonly diagnostics: Diagnostics;
  readonly clock: LocalClock;
  readonly dateOrder?: DateOrder;
  /** The user's choice of decimal mark. If undefined, the mark is detected for each file. */
  readonly decimalMark?: '.' | ',';
  /** Set once a column or an option implies playback. If it stays false, titles with only a size are objects. */
  isVideo: boolean;
  /** Set once a header or format states that start times are in seconds. */
  startsInSeconds?: boolean;
}

function factsReader(fields: Fields, mark: DecimalMark): (row: Row) => TitleFacts {
  const [size, bitrate, length] = (['size', 'bitrate', 'length'] as const).map((role) =>
    amountReader(role, fields, mark),
  );
  const facts = { size: NaN, bitrate: NaN, length: NaN };
  return (row) => {
    if (fields.size) facts.size = size(row);
    if (fields.bitrate) facts.bitrate = bitrate(row);
    if (fields.length) facts.length = length(row);
    return facts;
  };
}

function titleId(content: Field, row: Row, diagnostics: Diagnostics): Field {
  const { bytes, from, to } = content.load(row);
  if (from === to) throw new BadRow('the title id is blank. Fill it in');
  // Test single bytes first, so that almost no row needs a string.
  if (to - from <= 4 && NULL_INITIALS.has(bytes[from]) && NO_VALUE.test(content.text()))
    diagnostics.count('nullId');
  if (bytes[to - 3] === PLUS && /^\d([.,]\d+)?e\+\d\d$/i.test(content.text())) diagnostics.count('roundedId');
  return content;
}

function reportColumnWarnings(
  kind: TableKind,
  fields: Fields,
  dialect: Dialect,
  { diagnostics, isVideo }: LogContext,
): void {
  for (const warning of columnWarnings(kind, fields, dialect, isVideo))
    diagnostics.warn(`${diagnostics.file}: ${warning}`);
}

/** The reader that adds each row of a catalogue as a title. */
export function catalogReader(context: LogContext): RowReader {
  return (fields, dialect) => {
    if (!fields.size && !fields.length && !fields.bitrate) {
      throw new InputError(
        'the catalogue has no size, length or bitrate column. Name one, like --column length=minutes.',
      );
    }
    if (fields.bitrate || fields.length) context.isVideo = true;
    reportColumnWarnings('catalog', fields, dialect, context);
    const readFacts = factsReader(fields, context.decimalMark ?? decimalMarkOf(fields, dialect));
    let sum = 0;
    return (row) => {
      const id = titleId(fields.content!, row, context.diagnostics);
      const facts = readFacts(row);
      // Skip a spreadsheet's total row, which as a title would double the library's size.
      const amount = facts.size || facts.length || 0;
      if (Math.abs(amount - sum) < sum / 100 && TOTAL.test(id.text()))
        return context.diagnostics.count('total');
      sum += amount;
      context.catalogBuilder.list(id, facts);
    };
  };
}

/** The reader that adds each row of a log as a request. */
export function logReader(context: LogContext): RowReader {
  const { catalogBuilder, requests, diagnostics, clock } = context;
  return (fields, dialect) => {
    const { content, site, ip, stream } = fields;
    if (fields.bitrate || fields.length || fields.end || fields.duration || fields.offset)
      context.isVideo = true;
    reportColumnWarnings('log', fields, dialect, context);
    if (fields.start!.unit === 's') context.startsInSeconds = true;
    const decimalMark = context.decimalMark ?? decimalMarkOf(fields, dialect);
    const dates = [fields.start, fields.end].flatMap((field) =>
      field ? dialect.sample.map((cells) => cells[field.indexes[0]] ?? '') : [],
    );
    const dateOrder = context.dateOrder ?? dateOrderOf(dates);
    if (dateOrder && !context.dateOrder) {
      diagnostics.note(
        `${diagnostics.file}: its dates show that the ${dateOrder === 'dmy' ? 'day' : 'month'} comes first.`,
      );
    }
    const style = { clock, diagnostics, dateOrder, decimalMark };
    const starts = new TimeReader(fields.start!, style);
    const ends = fields.end && new TimeReader(fields.end, style);
    const [endDate, endClock] = fields.end?.indexes ?? [];
    const sharesDate = endClock !== undefined && endDate === fields.start!.indexes[0];
    const readDuration = amountReader('duration', fields, decimalMark);
    const readOffset = amountReader('offset', fields, decimalMark);
    const readFacts = factsReader(fields, decimalMark);
    const request: LoggedRequest = {
      start: NaN,
      title: 0,
      duration: NaN,
      offset: NaN,
      site: site ?? BLANK,
      ip: ip ?? BLANK,
      stream: stream ?? BLANK,
    };
    // Nothing is stored until the whole row has been read, so a skipped row leaves no title behind.
    return (row) => {
      request.start = starts.read(row);
      if (Number.isNaN(request.start)) throw new BadRow('the start has no value. Fill it in');
      // Round to microseconds, since epoch seconds as doubles have errors of up to a quarter of a microsecond.
      let elapsed = ends ? Math.round(1e6 * (ends.read(row) - request.start)) / 1e6 : NaN;
      if (elapsed < 0 && sharesDate) {
        elapsed += DAY;
        diagnostics.count('overnight');
      }
      request.duration = Number.isNaN(elapsed) ? readDuration(row) : elapsed;
      request.offset = readOffset(row);
      const facts = readFacts(row);
      const id = titleId(content!, row, diagnostics);
      if (elapsed < 0) return diagnostics.count('backwards');
      if (facts.size === 0 && !context.isVideo) return diagnostics.count('emptyObject');
      site?.load(row);
      ip?.load(row);
      stream?.load(row);
      request.title = catalogBuilder.request(id, facts);
      requests.add(request);
    };
  };
}
