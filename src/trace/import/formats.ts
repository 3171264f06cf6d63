// The registry of file formats, and the detection of a file's format.
import type { LogFormat } from '../format-names.js';
import { readDelimited } from './containers/delimited.js';
import * as fixed from './containers/fixed-tables.js';
import { isJsonLines, KEY_VALUE_LINE, readJsonLines, readKeyValues } from './containers/keyed-lines.js';
import { firstLines, hasSyslogPrefix, mostLines, withoutSyslogPrefix } from './containers/lines.js';
import { looksLikeOracleGeneral, readOracleGeneral } from './containers/oracle-general.js';
import type { Container, ContainerContext, RecordSink } from './containers/records.js';
import { FIELDS_LINE, readW3c } from './containers/w3c.js';
import { ACCESS_LINE, readAccess, readSquid, SQUID_LINE } from './containers/web-lines.js';
import { asUtf8, type Chunks, withHead } from './source.js';

/** Tests a file's first bytes and, for a text format, its first lines. */
type Detector = (head: Buffer, lines: readonly string[]) => boolean;

interface Format {
  readonly detect: Detector;
  readonly read: Container;
  readonly isBinary?: true;
  /** Whether the format can hold any table, such as a catalogue, and not only a certain kind of log. */
  readonly isTable?: true;
}

const HEAD_BYTES = 1 << 16;

function magic(text: string): Detector {
  return (head) => head.toString('latin1', 0, text.length) === text;
}

function linesLike(form: Pick<RegExp, 'test'>): Detector {
  return (_, lines) => mostLines(lines, form);
}

/** Three numbers a line are webcachesim only without a header. Even a header after # may give them other meanings. */
const isWebcachesim: Detector = (_, lines) =>
  fixed.WEBCACHESIM_LINE.test(lines[0]) && mostLines(lines, fixed.WEBCACHESIM_LINE);
const isW3c: Detector = (_, lines) => lines.some((line) => FIELDS_LINE.test(line) && !line.includes(','));

const readParquet: Container = async (...args) =>
  (await import('./containers/parquet.js')).readParquet(...args);
const readWorkbook: Container = async (...args) =>
  (await import('./containers/workbook.js')).readWorkbook(...args);

/** The formats, in the order in which they are tried. */
const FORMATS: Readonly<Record<LogFormat, Format>> = {
  parquet: { detect: magic('PAR1'), read: readParquet, isBinary: true, isTable: true },
  xlsx: { detect: magic('PK\x03\x04'), read: readWorkbook, isBinary: true, isTable: true },
  oracleGeneral: { detect: looksLikeOracleGeneral, read: readOracleGeneral, isBinary: true },
  jsonl: { detect: isJsonLines, read: readJsonLines, isTable: true },
  w3c: { detect: isW3c, read: readW3c },
  squid: { detect: linesLike(SQUID_LINE), read: readSquid },
  access: { detect: linesLike(ACCESS_LINE), read: readAccess },
  cloudfront: { detect: linesLike(fixed.CLOUDFRONT_LINE), read: fixed.readCloudfront },
  datastream: { detect: linesLike(fixed.DATASTREAM_LINE), read: fixed.readDatastream },
  umass: { detect: linesLike(fixed.UMASS_LINE), read: fixed.readUmass },
  webcachesim: { detect: isWebcachesim, read: fixed.readWebcachesim },
  keyValue: { detect: linesLike(KEY_VALUE_LINE), read: readKeyValues },
  table: { detect: () => true, read: readDelimited, isTable: true },
};

/** Passes the records of one file to `sink`. The format `table` stands for every format that holds any table. */
export function readRecords(
  chunks: Chunks,
  format: LogFormat | undefined,
  sink: RecordSink,
  context: ContainerContext,
): Promise<void> {
  const { diagnostics, encoding } = context;
  const isForced = format !== undefined && format !== 'table';
  const allowed = isForced
    ? [FORMATS[format]]
    : Object.values(FORMATS).filter(({ isTable }) => isTable || !format);
  const find = (isBinary: boolean, head: Buffer, lines: string[]): Format | undefined =>
    allowed.find((known) => !!known.isBinary === isBinary && (isForced || known.detect(head, lines)));
  const withLines = (
    text: Chunks,
    use: (head: Buffer, lines: string[], text: Chunks) => Promise<void>,
  ): Promise<void> =>
    withHead(text, HEAD_BYTES, (head, whole) => use(head, firstLines(head.subarray(0, HEAD_BYTES)), whole));
  const readText = (head: Buffer, lines: string[], text: Chunks): Promise<void> =>
    find(false, head, lines)!.read(text, sink, context);

  return withHead(chunks, HEAD_BYTES, async (head, bytes) => {
    const binary = find(true, head, []);
    if (binary) return binary.read(bytes, sink, { ...context, isForced });
    return withLines(await asUtf8(diagnostics.file, bytes, encoding), (textHead, lines, text) => {
      if (!hasSyslogPrefix(lines)) return readText(textHead, lines, text);
      diagnostics.note(`${diagnostics.file}: took the syslog prefix off each line.`);
      return withLines(withoutSyslogPrefix(text), readText);
    });
  });
}
