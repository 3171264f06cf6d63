import { InputError, unknownChoice, withErrorContext } from '../../../base/errors.js';
import { HOUR, parseDuration, type Quantity } from '../../../base/quantity.js';
import { type Chunks, withHead } from '../source.js';
import { type LogContext, logReader } from '../table-readers.js';
import { readTable, type TableContext } from '../table.js';
import { detectFormat, HEAD_BYTES } from './detect.js';
import { readUmass, readWebcachesim } from './known-tables.js';
import { LOG_FORMATS, type LogFormat, QUERY_RULES, type QueryRule } from '../../format-names.js';
import { readOracleGeneral } from './oracle-general.js';
import { SegmentPattern } from './segment-pattern.js';
import { unguarding } from '../../spreadsheet-guard.js';
import { SegmentFolder } from './segment-folder.js';
import { WEB_FORMATS } from './web-lines.js';
import { type FetchReader, WebLog } from './web-log.js';
import { WebObjects } from './web-objects.js';

export interface FormatOptions {
  /** The format of every log. By default, each file's own is detected. */
  logFormat?: LogFormat;
  /** Whether the query string is part of a URL in a web log; `keep` by default. */
  queryStrings?: QueryRule;
  /** A regular expression for the URLs of segments, with the groups `title` and, if known, `segment` and `session`. */
  segmentPattern?: string;
  segmentLength?: Quantity;
}

function fetchReader(options: FormatOptions, context: LogContext): FetchReader {
  const { queryStrings = 'keep', segmentPattern, segmentLength } = options;
  if (!QUERY_RULES.includes(queryStrings))
    throw unknownChoice('rule for query strings', queryStrings, QUERY_RULES);
  if (segmentPattern === undefined && segmentLength === undefined)
    return new WebObjects(context, queryStrings);
  if (segmentPattern === undefined || segmentLength === undefined) {
    throw new InputError(
      '--segment-pattern and --segment-length go together. Give both; the manifest has the length, such as 6s.',
    );
  }
  const seconds = withErrorContext('--segment-length', () => parseDuration(segmentLength));
  if (seconds < 0.1 || seconds > HOUR) {
    throw new InputError(`--segment-length cannot be ${segmentLength}. Give from 0.1s to 1h, such as 6s.`);
  }
  return new SegmentFolder(context, new SegmentPattern(segmentPattern), seconds, queryStrings);
}

/** Reads each log of an import with the reader for its format. */
export class LogReader {
  private readonly web: WebLog;
  private sawWebLog = false;

  constructor(
    private readonly options: FormatOptions & { columns?: string[] },
    private readonly context: LogContext & TableContext,
  ) {
    const { logFormat } = options;
    if (logFormat && !LOG_FORMATS.includes(logFormat))
      throw unknownChoice('log format', logFormat, LOG_FORMATS);
    this.web = new WebLog(context, fetchReader(options, context));
  }

  read(chunks: Chunks): Promise<void> {
    const { context, options } = this;
    return withHead(chunks, HEAD_BYTES, async (head, bytes) => {
      const format = options.logFormat ?? (await this.detect(head));
      switch (format) {
        case 'table':
          return readTable('log', bytes, context, unguarding(logReader(context), context.diagnostics));
        case 'webcachesim':
          return readWebcachesim(bytes, context);
        case 'umass':
          return readUmass(bytes, context);
        case 'oracleGeneral':
          return readOracleGeneral(bytes, context, options.logFormat !== undefined);
        default:
          this.sawWebLog = true;
          return this.web.read(WEB_FORMATS[format], bytes);
      }
    });
  }

  finish(): void {
    if (this.sawWebLog) return this.web.finish();
    const { segmentPattern, queryStrings } = this.options;
    if (segmentPattern === undefined && queryStrings === undefined) return;
    const flag = segmentPattern === undefined ? '--query-strings' : '--segment-pattern';
    throw new InputError(
      `${flag} is for Squid and access logs, and no file is one. Drop it, or name the format with --log-format.`,
    );
  }

  private async detect(head: Buffer): Promise<LogFormat> {
    // A user who gives the start column by position is describing a table, so skip detection.
    const isNumbered = this.options.columns?.some((flag) => /^\s*start\s*=\s*\d/i.test(flag));
    return isNumbered ? 'table' : detectFormat(this.context.diagnostics.file, head, this.context.encoding);
  }
}
