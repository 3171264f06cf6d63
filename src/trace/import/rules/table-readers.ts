// The rules that convert the records of a catalogue to titles, and the records of a log to requests.
import { InputError } from '../../../base/errors.js';
import { DAY } from '../../../base/quantity.js';
import { unguarding } from '../../spreadsheet-guard.js';
import { amountReader, type DecimalMark, decimalMarkOf } from '../amounts.js';
import type { TitleFacts } from '../catalog-builder.js';
import type { RecordReader, RecordSink, Schema } from '../containers/records.js';
import type { Diagnostics } from '../diagnostics.js';
import { BadRow, type Field, type Fields, isSuspectId, NO_VALUE } from '../field.js';
import type { LoggedRequest } from '../request-list.js';
import type { Row } from '../rows.js';
import { BLANK } from '../string-interner.js';
import { dateOrderOf, TimeReader } from '../times.js';
import type { Binding } from './column-map.js';
import { columnWarnings } from './column-warnings.js';
import type { LogContext } from './context.js';
import { episodeReader } from './episodes.js';
import { byteRangeOf } from './fetches.js';
import { repeatReader } from './repeat-requests.js';
import type { TableKind } from './roles.js';
import { firstAddress, type WebLog } from './web-log.js';

const TOTAL = /^(grand |sub)?(totals?|totale|totaal|sum|summe|summa|gesamt):?$/i;

type RowReader = (row: Row) => void;

function factsReader(fields: Fields, mark: DecimalMark, diagnostics: Diagnostics): (row: Row) => TitleFacts {
  const [size, bitrate, length] = (['size', 'bitrate', 'length'] as const).map((role) =>
    amountReader(role, fields, mark, diagnostics),
  );
  const facts = { size: NaN, bitrate: NaN, length: NaN };
  return (row) => {
    if (fields.size) facts.size = size(row);
    if (fields.bitrate) facts.bitrate = bitrate(row);
    if (fields.length) facts.length = length(row);
    return facts;
  };
}

function checkTitleId(id: string, diagnostics: Diagnostics): void {
  if (id === '') throw new BadRow('the title id is blank. Fill it in');
  if (NO_VALUE.test(id)) diagnostics.count('nullId');
  if (/^\d([.,]\d+)?e\+\d\d$/i.test(id)) diagnostics.count('roundedId');
}

function titleId(content: Field, row: Row, diagnostics: Diagnostics): Field {
  const { bytes, from, to } = content.load(row);
  if (isSuspectId(bytes, from, to)) checkTitleId(content.text(), diagnostics);
  return content;
}

/** A sink that assigns roles to the columns of each schema, warns of doubtful ones, and then calls `reader`. */
function sinkOf(
  kind: TableKind,
  context: LogContext,
  reader: (binding: Binding, schema: Schema) => Omit<RecordReader, 'fields'>,
): RecordSink {
  const { columns, diagnostics, catalogBuilder } = context;
  return {
    knows: (name) => columns.knows(kind, name),
    open(schema) {
      const binding = columns.bind(kind, schema);
      const { fields } = binding;
      const { take, batches } = reader(binding, schema);
      const table = { ...binding, schema, hasCatalog: catalogBuilder.listed > 0 };
      for (const warning of columnWarnings(kind, table, context.isVideo))
        diagnostics.caveat(`${diagnostics.file}: ${warning}`);
      return { fields, batches, take: schema.fixed ? take : unguarding(take, fields, diagnostics) };
    },
  };
}

/** The sink that adds each record of a catalogue as a title. */
export function catalogSink(context: LogContext): RecordSink {
  const { diagnostics } = context;
  return sinkOf('catalog', context, ({ fields }, schema) => {
    if (!fields.size && !fields.length && !fields.bitrate) {
      throw new InputError(
        'the catalogue has no size, length or bitrate column. Name one, like --column length=minutes.',
      );
    }
    if (fields.bitrate || fields.length) context.isVideo = true;
    const readFacts = factsReader(fields, context.decimalMark ?? decimalMarkOf(fields, schema), diagnostics);
    const readEpisode = episodeReader(fields, schema, context);
    let sum = 0;
    const take: RowReader = (row) => {
      const id = titleId(fields.content!, row, diagnostics);
      const facts = readFacts(row);
      // Skip a spreadsheet's total row, which as a title would double the library's size.
      const amount = facts.size || facts.length || 0;
      if (Math.abs(amount - sum) < sum / 100 && TOTAL.test(id.text())) return diagnostics.count('total');
      sum += amount;
      context.catalogBuilder.list(id, facts, readEpisode?.(row));
    };
    return { take };
  });
}

interface Times {
  readonly decimalMark: DecimalMark;
  readonly readStart: (row: Row) => number;
  readonly starts?: TimeReader;
  readonly ends?: TimeReader;
}

function timesOf(fields: Fields, schema: Schema, context: LogContext): Times {
  const { diagnostics, clock } = context;
  if (fields.start?.unit === 's') context.startsInSeconds = true;
  const decimalMark = context.decimalMark ?? decimalMarkOf(fields, schema);
  const dates = [fields.start, fields.end].flatMap((field) =>
    field ? schema.sample.map((cells) => cells[field.indexes[0]] ?? '') : [],
  );
  const dateOrder = context.dateOrder ?? dateOrderOf(dates);
  if (dateOrder && !context.dateOrder) {
    diagnostics.note(
      `${diagnostics.file}: its dates show that the ${dateOrder === 'dmy' ? 'day' : 'month'} comes first.`,
    );
  }
  const style = { clock, diagnostics, dateOrder, decimalMark };
  const ends = fields.end && new TimeReader(fields.end, style);
  const given = (start: number): number => {
    if (start >= 0) return start;
    throw new BadRow('the start has no value. Fill it in');
  };
  if (fields.start) {
    const starts = new TimeReader(fields.start, style);
    return { decimalMark, starts, ends, readStart: (row) => given(starts.read(row)) };
  }
  if (ends) {
    diagnostics.note(`${diagnostics.file}: a request starts at its end minus its duration.`);
    const readDuration = amountReader('duration', fields, decimalMark);
    return { decimalMark, readStart: (row) => given(ends.read(row) - readDuration(row)) };
  }
  diagnostics.caveat(
    `${diagnostics.file}: it has no times, so its rows are taken in order, one a second. Rates, link loads and ` +
      'delays then mean nothing. If a column holds times, add --column start=...',
  );
  context.startsInSeconds = true;
  return { decimalMark, readStart: () => context.untimedRows++ };
}

/** Returns the reader of a log in which each row is one request. */
function requestReader(
  { fields, isWeb }: Binding,
  schema: Schema,
  times: Times,
  context: LogContext,
  web: WebLog,
): RowReader {
  const { catalogBuilder, requests, diagnostics } = context;
  const { content, site, ip, stream } = fields;
  const { decimalMark, readStart, ends } = times;
  const [endDate, endClock] = fields.end?.indexes ?? [];
  const sharesDate = endClock !== undefined && endDate === fields.start?.indexes[0];
  const readDuration = amountReader('duration', fields, decimalMark, diagnostics);
  const readOffset = amountReader('offset', fields, decimalMark, diagnostics);
  const readFacts = factsReader(fields, decimalMark, diagnostics);
  const readUrl = isWeb || fields.status || fields.method ? web.idReader(fields, isWeb) : undefined;
  const hasAddressLists =
    ip && (isWeb || schema.sample.some((cells) => /^[\da-f.:]{3,},/i.test(cells[ip.indexes[0]])));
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
    const url = readUrl?.(row);
    if (readUrl && !url) return;
    request.start = readStart(row);
    // Round to microseconds, since epoch seconds as doubles have errors of up to a quarter of a microsecond.
    let elapsed = ends ? Math.round(1e6 * (ends.read(row) - request.start)) / 1e6 : NaN;
    if (elapsed < 0 && sharesDate) {
      elapsed += DAY;
      diagnostics.count('overnight');
    }
    request.duration = Number.isNaN(elapsed) ? readDuration(row) : elapsed;
    request.offset = readOffset(row);
    const facts = readFacts(row);
    const id = url ?? titleId(content!, row, diagnostics);
    if (elapsed < 0) return diagnostics.count('backwards');
    if (facts.size === 0 && !context.isVideo) return diagnostics.count('emptyObject');
    site?.load(row);
    ip?.load(row);
    stream?.load(row);
    if (hasAddressLists) request.ip = byteRangeOf(firstAddress(ip.text()));
    request.title = catalogBuilder.request(id, facts);
    requests.add(request);
  };
}

/** The sink that turns the records of a log into requests. A server's responses go by way of `web`. */
export function logSink(context: LogContext, web: WebLog): RecordSink {
  return sinkOf('log', context, (binding, schema) => {
    const { fields, isWeb } = binding;
    const times = timesOf(fields, schema, context);
    const playsVideo = fields.bitrate ?? fields.length ?? fields.end ?? fields.duration ?? fields.offset;
    const hasResponses = !playsVideo && (fields.sent ?? fields.declared ?? (isWeb && fields.size));
    if (hasResponses || (isWeb && web.folds))
      return { take: web.responseReader(fields, schema, times.decimalMark, times.readStart) };
    if (playsVideo) context.isVideo = true;
    if (!fields.size) context.hasUnsizedLog = true;
    const batches = isWeb ? undefined : times.starts && repeatReader(fields, times.starts, context);
    return { take: requestReader(binding, schema, times, context, web), batches };
  });
}
