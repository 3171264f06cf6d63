// The entry point of the importer. It has two layers: `containers/` turn files into records, and `rules/` turn
// records into requests and titles.
import { basename } from 'node:path';
import { InputError, unknownChoice, withErrorContext } from '../../base/errors.js';
import type { Progress } from '../../base/progress.js';
import { parseDuration, parseRate, type Quantity } from '../../base/quantity.js';
import { LOG_FORMATS, type LogFormat } from '../format-names.js';
import { onlyTitles, parseShare } from '../sample.js';
import type { Requests, Titles, Trace } from '../trace.js';
import { farawayRequests, looksLikeDayNumbers, repeatedRequests, requestsPastEnd } from './anomalies.js';
import { CatalogBuilder } from './catalog-builder.js';
import type { ContainerContext } from './containers/records.js';
import { Diagnostics } from './diagnostics.js';
import { readRecords } from './formats.js';
import { RequestList } from './request-list.js';
import { ColumnMap } from './rules/column-map.js';
import type { LogContext } from './rules/context.js';
import { catalogSink, logSink } from './rules/table-readers.js';
import { WebLog, type WebOptions } from './rules/web-log.js';
import { checkEncoding, sizeOnDisk, withBytes } from './source.js';
import { LocalClock } from './zone.js';

export interface ImportOptions extends WebOptions {
  /** The format of every log. By default, each file's own is detected. */
  logFormat?: LogFormat;
  /** By default, the first file's base name without extensions, or `stdin` for `-`. */
  name?: string;
  catalog?: string;
  /** Column roles, such as `content=asset`, `start=date+time` or, by position from 1, `content=5`. */
  columns?: string[];
  timezone?: string;
  defaultLength?: Quantity;
  defaultBitrate?: Quantity;
  skipBadRows?: boolean;
  encoding?: string;
  dateOrder?: 'dmy' | 'mdy';
  decimal?: 'point' | 'comma';
  /** The share of the titles to keep, such as `10%`. */
  sample?: Quantity;
  progress?: Progress;
}

interface ImportedTrace {
  trace: Trace;
  /** The columns and assumptions used. */
  notes: string[];
  /** One line for each kind of anomaly, with a count and the first line number. */
  warnings: string[];
}

function positive(flag: string, quantity: Quantity, parse: (quantity: Quantity) => number): number {
  const value = withErrorContext(flag, () => parse(quantity));
  if (value > 0 && value < Infinity) return value;
  throw new InputError(`${flag} cannot be ${quantity}. Give a finite amount above 0.`);
}

function createContext(options: ImportOptions, share: number): LogContext & ContainerContext {
  const { encoding, dateOrder, decimal, skipBadRows, logFormat } = options;
  if (logFormat && !LOG_FORMATS.includes(logFormat))
    throw unknownChoice('log format', logFormat, LOG_FORMATS);
  if (decimal && !['point', 'comma'].includes(decimal))
    throw unknownChoice('decimal mark', decimal, ['point', 'comma']);
  if (encoding !== undefined) checkEncoding(encoding);
  if (dateOrder && !['dmy', 'mdy'].includes(dateOrder))
    throw unknownChoice('date order', dateOrder, ['dmy', 'mdy']);
  const diagnostics = new Diagnostics();
  return {
    diagnostics,
    encoding,
    dateOrder,
    decimalMark: decimal && (decimal === 'point' ? '.' : ','),
    skipBadRows,
    columns: new ColumnMap(options.columns ?? [], {
      diagnostics,
      hasCatalog: options.catalog !== undefined,
      expectsUrls: (options.queryStrings ?? options.segmentPattern) !== undefined,
    }),
    untimedRows: 0,
    clock: new LocalClock(options.timezone ?? 'UTC', diagnostics),
    catalogBuilder: new CatalogBuilder(diagnostics, share),
    requests: new RequestList(diagnostics),
    isVideo: options.defaultBitrate !== undefined,
  };
}

/**
 * Returns a callback that turns bytes read into progress. Sizing the files also detects a missing one before any long
 * read.
 */
async function progressOver(files: readonly string[], progress?: Progress): Promise<(bytes: number) => void> {
  let [done, total] = [0, 0];
  for (const file of files) total += await sizeOnDisk(file);
  return (bytes) => progress?.(Math.min(1, (done += bytes) / Math.max(1, total)));
}

async function readFiles(
  files: readonly string[],
  options: ImportOptions,
  context: LogContext & ContainerContext,
): Promise<void> {
  const { catalog } = options;
  const { diagnostics, catalogBuilder, requests } = context;
  const remedy =
    options.sample === undefined ? 'Check the export.' : 'Check the export, or take a larger --sample.';
  const web = new WebLog(options, context);
  // A user who gives the start column by position is describing a table.
  const isNumbered = options.columns?.some((flag) => /^\s*start\s*=\s*\d/i.test(flag));
  const format = options.logFormat ?? (isNumbered ? 'table' : undefined);
  const onRead = await progressOver(catalog === undefined ? files : [catalog, ...files], options.progress);
  if (catalog !== undefined) {
    diagnostics.file = catalog;
    await withBytes(catalog, onRead, (bytes) => readRecords(bytes, 'table', catalogSink(context), context));
    if (catalogBuilder.listed === 0)
      throw new InputError(`${catalog}: the catalogue lists no titles. ${remedy}`);
  }
  for (const file of files) {
    diagnostics.file = file;
    await withBytes(file, onRead, (bytes) => readRecords(bytes, format, logSink(context, web), context));
  }
  web.finish();
  context.columns.checkAllUsed();
  if (requests.count === 0) {
    const why = diagnostics.warnings().join(' ') || remedy;
    throw new InputError(`${files.join(', ')}: the log is empty, with no requests to import. ${why}`);
  }
}

function reportAnomalies(requests: Requests, titles: Titles, context: LogContext): void {
  const { listed } = context.catalogBuilder;
  if (listed > 0 && requests.title.every((title) => title >= listed)) {
    context.diagnostics.warn(
      'No requested title is in the catalogue. Check that both content columns hold the same ids.',
    );
  }
  const found = [
    ['repeated', repeatedRequests(requests, titles.sizeBytes.length)],
    ['faraway', farawayRequests(requests)],
    ['pastEnd', requestsPastEnd(requests, titles)],
  ] as const;
  for (const [kind, indexes] of found) {
    if (indexes.length > 0)
      context.diagnostics.countMany(kind, indexes.length, context.requests.firstPlace(indexes));
  }
}

/** Removes the objects that never have a size, which the catalogue builder leaves at 0, and counts their requests. */
function withoutUnsized(
  requests: Requests,
  titles: Titles,
  context: LogContext,
): Pick<Trace, 'titles' | 'requests'> {
  const { sizeBytes } = titles;
  if (!sizeBytes.includes(0)) return { titles, requests };
  const unsized: number[] = [];
  requests.title.forEach((title, request) => sizeBytes[title] === 0 && unsized.push(request));
  if (unsized.length === requests.title.length)
    throw new InputError('No requested object has a size. Check the size column, or add --column size=none.');
  context.diagnostics.countMany('unsized', unsized.length, context.requests.firstPlace(unsized));
  return onlyTitles({ titles, requests }, (title) => sizeBytes[title] > 0);
}

function defaultName(file: string): string {
  return file === '-' ? 'stdin' : basename(file).replace(/(?<=.)(\.[a-z]\w*)+$/i, '');
}

/** Reads request logs, and optionally a catalogue, into one trace. */
export async function readTrace(
  files: readonly string[],
  options: ImportOptions = {},
): Promise<ImportedTrace> {
  if (files.length === 0) throw new InputError('No log was named. Give at least one file.');
  const length = positive('--default-length', options.defaultLength ?? '45min', parseDuration);
  const bitrate = positive('--default-bitrate', options.defaultBitrate ?? '3.7Mbps', parseRate);
  const share = withErrorContext('--sample', () => parseShare(options.sample ?? 1));
  const context = createContext(options, share);
  await readFiles(files, options, context);

  const requests = context.requests.finish();
  if (looksLikeDayNumbers(requests) && !context.startsInSeconds) {
    throw new InputError(
      `${files.join(', ')}: times such as ${requests.start[0]} look like days written as numbers. ` +
        'Export them as dates or, if they are seconds, add --column start=COLUMN:s.',
    );
  }
  const { catalogBuilder, diagnostics } = context;
  const objects = !context.isVideo;
  const omitsUnsized = objects && !context.hasUnsizedLog && catalogBuilder.hasSizes;
  const titles = catalogBuilder.finish({ length, bitrate, objects, omitsUnsized }, requests);
  reportAnomalies(requests, titles, context);
  const columns = withoutUnsized(requests, titles, context);
  options.progress?.(1);

  const [notes, warnings, caveats] = [diagnostics.notes(), diagnostics.warnings(), diagnostics.caveats()];
  const name = options.name ?? defaultName(files[0]);
  const provenance = {
    files: [...files],
    catalog: options.catalog ?? null,
    columns: options.columns ?? [],
    ...(options.segmentPattern && { segmentPattern: options.segmentPattern }),
    ...(share < 1 && { sample: share }),
    notes,
    warnings,
    ...(caveats.length > 0 && { caveats }),
  };
  return { trace: { name, timezone: context.clock.name, provenance, ...columns }, notes, warnings };
}
