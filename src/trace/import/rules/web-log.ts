// The rules that apply to every web log, whatever its container: methods, statuses, query strings and byte ranges.
import { isIP } from 'node:net';
import { InputError, unknownChoice, withErrorContext } from '../../../base/errors.js';
import { HOUR, parseDuration, type Quantity } from '../../../base/quantity.js';
import { QUERY_RULES, type QueryRule } from '../../format-names.js';
import { amountReader, type DecimalMark } from '../amounts.js';
import type { Schema } from '../containers/records.js';
import { RuleCounts } from '../diagnostics.js';
import { BadRow, type Field, type Fields, NO_VALUE, quoted } from '../field.js';
import type { Row } from '../rows.js';
import type { ByteRange } from '../string-interner.js';
import { REQUEST_LINE, STATUS } from './column-values.js';
import { byteRangeOf, type FetchReader, PARTIAL_CONTENT, withoutQuery } from './fetches.js';
import { SegmentFolder } from './segment-folder.js';
import { SegmentPattern } from './segment-pattern.js';
import type { LogContext } from './context.js';
import { WebObjects } from './web-objects.js';

export interface WebOptions {
  /** Whether the query string is part of a URL in a web log; `keep` by default. */
  queryStrings?: QueryRule;
  /** A regular expression for the URLs of segments, with the groups `title` and, if known, `segment` and `session`. */
  segmentPattern?: string;
  segmentLength?: Quantity;
}

const [OK, NOT_MODIFIED] = [200, 304];
const WITH_BODY = [OK, 203, PARTIAL_CONTENT];
/** A Range or Content-Range header: the first byte, the last byte and the object's size. */
const BYTE_RANGE = /^(?:bytes\W{0,2})?(\d{1,15})-(\d{0,15})(?:\/(\d{1,15}))?/i;

const RULES = {
  method: ['warn', 'line', 'with a method other than GET', 'left out'],
  unmodified: ['warn', 'response', 'with status 304', 'left out, since no body was sent'],
  status: ['warn', 'response', 'with a status other than 200, 203, 206 or 304', 'left out'],
  label: ['note', 'response', 'to a client that is no IP address', 'the name is kept as a label'],
  headers: [
    'note',
    'response',
    'with no body but a byte count above 0',
    'the counts include headers, so sizes are a few hundred bytes too large',
  ],
} as const;

function segmentFolder(
  { queryStrings = 'keep', segmentPattern, segmentLength }: WebOptions,
  context: LogContext,
): SegmentFolder {
  if (segmentPattern === undefined || segmentLength === undefined) {
    throw new InputError(
      '--segment-pattern and --segment-length go together. Give both; the manifest has the length, such as 6s.',
    );
  }
  const seconds = withErrorContext('--segment-length', () => parseDuration(segmentLength));
  if (seconds < 0.1 || seconds > HOUR)
    throw new InputError(`--segment-length cannot be ${segmentLength}. Give from 0.1s to 1h, such as 6s.`);
  return new SegmentFolder(context, new SegmentPattern(segmentPattern), seconds, queryStrings);
}

/** Returns a function that reads a field's text, with '' for a missing value or field. */
function textReader(field: Field | undefined): (row: Row) => string {
  if (!field) return () => '';
  return (row) => {
    const text = field.load(row).text();
    return text.length <= 4 && NO_VALUE.test(text) ? '' : text;
  };
}

/** The client of an X-Forwarded-For list, which comes first, without its port. */
export function firstAddress(list: string): string {
  const first = list.includes(',') ? list.slice(0, list.indexOf(',')).trim() : list;
  const [, ipv4, ipv6] = /^(?:([\d.]+):\d+|\[([\da-f:.]+)\](?::\d+)?)$/i.exec(first) ?? [];
  return ipv4 ?? ipv6 ?? first;
}

/** Applies the rules to all the web logs of one import. */
export class WebLog {
  /** Whether segments are folded into viewings. */
  readonly folds: boolean;
  private readonly counts: RuleCounts<keyof typeof RULES>;
  private readonly reader: FetchReader;
  private sawUrls = false;

  constructor(
    private readonly options: WebOptions,
    private readonly context: LogContext,
  ) {
    const { queryStrings = 'keep', segmentPattern, segmentLength } = options;
    if (!QUERY_RULES.includes(queryStrings))
      throw unknownChoice('rule for query strings', queryStrings, QUERY_RULES);
    this.counts = new RuleCounts(RULES, context.diagnostics);
    this.folds = segmentPattern !== undefined || segmentLength !== undefined;
    this.reader = this.folds
      ? segmentFolder(options, context)
      : new WebObjects(context, options.queryStrings);
  }

  /** Returns the reader of a log of responses, which become requests once all the logs have been read. */
  responseReader(
    fields: Fields,
    { hidesQueries = false }: Schema,
    mark: DecimalMark,
    readStart: (row: Row) => number,
  ): (row: Row) => void {
    this.sawUrls = true;
    const [readSent, readDeclared, readSize, readLast] = (['sent', 'declared', 'size', 'last'] as const).map(
      (role) => amountReader(role, fields, mark, this.context.diagnostics),
    );
    const [readClient, readAgent, readHost, readRange, readSite, readStream] = (
      ['ip', 'agent', 'host', 'range', 'site', 'stream'] as const
    ).map((role) => textReader(fields[role]));
    const readDelivery = this.deliveryReader(fields);
    return (row) => {
      const delivery = readDelivery(row);
      if (!delivery) return;
      const { url } = delivery;
      const time = readStart(row);
      const [sent, declared, size] = [readSent(row), readDeclared(row), readSize(row)];
      const range =
        fields.range &&
        readRange(row)
          .replace(/%20|%3D/i, '=')
          .replace(/%2F/i, '/');
      const [, first, last, total] = (range && BYTE_RANGE.exec(range)) || [];
      const rangeEnd = 1 + (last ? Number(last) : readLast(row));
      const isRange = fields.status
        ? delivery.status === PARTIAL_CONTENT
        : first !== undefined || rangeEnd > 0;
      const bytes = sent || declared || 0;
      // A request may ask for a range past the object's end, so a range reaches only as far as the bytes sent.
      const reached =
        first === undefined || total ? rangeEnd : Math.min(rangeEnd || Infinity, Number(first) + bytes);
      const client = firstAddress(readClient(row));
      if (client !== '' && isIP(client) === 0) this.counts.count('label');
      this.reader.take({
        time,
        host: url.includes('://')
          ? ''
          : readHost(row)
              .toLowerCase()
              .replace(/:(80|443)$/, ''),
        url,
        client,
        agent: readAgent(row),
        site: readSite(row),
        stream: readStream(row),
        isRange,
        bytes,
        size: size || Number(total) || (isRange || !(declared > 0) ? 0 : declared),
        reached: isRange ? Math.max(reached || 0, declared || 0) : 0,
        hidesQuery: hidesQueries,
      });
    };
  }

  /**
   * Returns the reader of the title ids in a log of viewings that has URLs, methods or statuses. It gives undefined
   * for a row that is left out.
   */
  idReader(fields: Fields, isWeb: boolean): (row: Row) => ByteRange | undefined {
    this.sawUrls ||= isWeb;
    const readDelivery = this.deliveryReader(fields);
    const drops = isWeb && this.options.queryStrings === 'drop';
    return (row) => {
      const url = readDelivery(row)?.url;
      return url === undefined ? url : byteRangeOf(drops ? withoutQuery(url) : url);
    };
  }

  finish(): void {
    this.counts.report();
    this.reader.finish();
    const { segmentPattern, queryStrings } = this.options;
    if (this.sawUrls || (segmentPattern === undefined && queryStrings === undefined)) return;
    const flag = segmentPattern === undefined ? '--query-strings' : '--segment-pattern';
    throw new InputError(
      `${flag} is for logs of URLs, and no file is one. Drop it, or name the URLs with --column content=...`,
    );
  }

  /** Returns a function that gives the URL and status of a successful GET. It counts any other row, and gives undefined. */
  private deliveryReader(fields: Fields): (row: Row) => { url: string; status: number } | undefined {
    const { counts } = this;
    const readQuery = textReader(fields.query);
    const statusOf = (field: Field): number => {
      if (field.from === field.to) return OK;
      return Math.floor(field.plainNumber()) || Number(STATUS.exec(field.text())?.[1] ?? field.text());
    };
    return (row) => {
      let url = fields.content!.load(row).text();
      let method = fields.method?.load(row).text().toUpperCase() || 'GET';
      const line = url.includes(' ') && REQUEST_LINE.exec(url);
      if (line && /^(\/|\*|\w+:)/.test(line[2])) [, method, url] = line;
      const status = fields.status ? statusOf(fields.status.load(row)) : OK;
      if (
        (method === 'HEAD' || status === NOT_MODIFIED) &&
        fields.sent &&
        fields.sent.load(row).plainNumber() > 0
      )
        counts.count('headers');
      if (method !== 'GET') return void counts.count('method');
      if (!WITH_BODY.includes(status))
        return void counts.count(status === NOT_MODIFIED ? 'unmodified' : 'status');
      if (url === '') throw new BadRow('the title id is blank. Fill it in');
      // Invalid UTF-8 decodes to U+FFFD, which would make different URLs equal.
      if (url.includes('\ufffd'))
        throw new InputError(
          `${quoted(url)} is not UTF-8. Name the file's encoding, like --encoding windows-1252.`,
        );
      if (/^(%2f|https?%3a)/i.test(url)) url = url.replace(/%(2f|3a|3f|3d|26|25)/gi, decodeURIComponent);
      const query = readQuery(row).replace(/^\?/, '');
      return { url: query === '' || url.includes('?') ? url : `${url}?${query}`, status };
    };
  }
}
