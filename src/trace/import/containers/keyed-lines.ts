// Reads lines that name their own fields: JSON Lines and `key=value`. The keys are the column names.
import { InputError, withErrorContext } from '../../../base/errors.js';
import { formatCount } from '../../../base/quantity.js';
import { BadRow, quoted } from '../field.js';
import type { Row } from '../rows.js';
import { withHead } from '../source.js';
import { checkUtf8 } from '../string-interner.js';
import { splitRows } from './delimited.js';
import {
  type Container,
  isObject,
  MAX_ROW_LENGTH,
  type RecordSink,
  RecordWriter,
  skipOrRefuse,
  textOf,
} from './records.js';

type Values = Map<string, unknown>;

interface Syntax {
  readonly parse: (line: string) => Values | undefined;
  readonly badLine: string;
  readonly badFile: string;
}

/** The delimiter that makes `RowSplitter` return each line as one field. */
const WHOLE_LINE = '\n';
const MAX_KEYS = 10_000;
const MAX_DEPTH = 8;
const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|[-\d][-+.\de]*/gi;

/** A value is quoted, bracketed, or runs to the next key, so that it may hold spaces. */
const KEY = String.raw`[a-z_@][\w.@()-]{0,99}=`;
const PAIR = new RegExp(
  String.raw`(${KEY})(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|((?!["']).*?))(?:[,;|]?\s(?=\s*${KEY})\s*|[,;|]?$)`,
  'iy',
);
const FIRST_KEY = new RegExp(String.raw`^(?:(\[?\d[^=]{0,59}?)\s+)?(?=${KEY})`, 'i');
/** The name given to a time that stands before the first key, as in Traffic Server's logs. */
const LEADING_TIME = 'line_time';

export function isJsonLines(head: Buffer): boolean {
  // Allow comment lines before the first object. They are later reported as bad rows, which can be skipped.
  return /^(\s*[#/`].*[\r\n])*\s*\{[ \t]*["}]/.test(head.toString('latin1', 0, 1024));
}

/** Flattens nested objects into dotted keys, such as `asset.id`. */
function flattened(
  object: Record<string, unknown>,
  prefix = '',
  depth = 1,
  into: Values = new Map(),
): Values {
  for (const key of Object.keys(object)) {
    const value = object[key];
    if (isObject(value) && depth < MAX_DEPTH) flattened(value, `${prefix}${key}.`, depth + 1, into);
    else into.set(prefix + key, value);
  }
  return into;
}

function parseJson(text: string): Values | undefined {
  try {
    const parsed: unknown = JSON.parse(text);
    if (!isObject(parsed)) return undefined;
    if (!/[:\s-]\d{16}/.test(text)) return flattened(parsed);
    // A double would lose the last digits of a long id, so parse the line again with long numbers quoted.
    const kept = text.replace(STRING_OR_NUMBER, (token) => (/^-?\d{16}/.test(token) ? `"${token}"` : token));
    return flattened(JSON.parse(kept) as Record<string, unknown>);
  } catch {
    return undefined;
  }
}

function parsePairs(line: string): Values | undefined {
  const [leading, time] = FIRST_KEY.exec(line) ?? [];
  if (leading === undefined || /[,;|\t]/.test(time?.replace(/,\d{3}\b/, '') ?? '')) return undefined;
  const values: Values = new Map(time ? [[LEADING_TIME, time]] : []);
  for (PAIR.lastIndex = leading.length; PAIR.lastIndex < line.length;) {
    const [, key, doubleQuoted, singleQuoted, bare] = PAIR.exec(line) ?? [];
    if (!key) return undefined;
    values.set(key.slice(0, -1), doubleQuoted?.replace(/\\(["\\])/g, '$1') ?? singleQuoted ?? bare);
  }
  return values;
}

export const KEY_VALUE_LINE = { test: (line: string): boolean => (parsePairs(line)?.size ?? 0) >= 2 };

/** Converts lines to records. The columns are the keys seen so far. */
class KeyedRecords {
  private readonly keys = new Set<string>();
  private header: string[] = [];
  private readonly sample: Values[];
  private writer: RecordWriter;

  constructor(
    head: Buffer,
    private readonly syntax: Syntax,
    private readonly sink: RecordSink,
  ) {
    const lines = head.toString().split(/[\r\n]+/);
    this.sample = lines.map((line) => syntax.parse(line.trim())).filter((values) => !!values);
    this.sample.forEach((values) => this.addKeys(values));
    if (this.keys.size === 0) throw new InputError(syntax.badFile);
    this.writer = this.open();
  }

  take(line: Row): void {
    checkUtf8({ bytes: line.bytes, from: line.starts[0], to: line.ends[0] });
    const values = this.syntax.parse(line.text(0));
    if (!values) throw new BadRow(this.syntax.badLine);
    if (this.addKeys(values).some(this.sink.knows)) this.reopen(values);
    this.writer.write((column) => {
      const key = this.header[column];
      const text = textOf(values.get(key));
      if (text === undefined) throw new BadRow(`the key ${quoted(key)} holds several values. Give it one`);
      return text;
    });
  }

  /** Records a line's keys, and returns those not seen before. */
  private addKeys(values: Values): string[] {
    const added: string[] = [];
    for (const key of values.keys()) if (!this.keys.has(key)) added.push(key);
    for (const key of added) this.keys.add(key);
    if (this.keys.size <= MAX_KEYS) return added;
    throw new InputError(
      `there are over ${formatCount(MAX_KEYS, 'different key')}. Export only those needed.`,
    );
  }

  private open(): RecordWriter {
    const header = (this.header = [...this.keys]);
    const width = header.length;
    // Limit the sample to about a million cells, in case lines have thousands of keys.
    const sample = this.sample
      .slice(0, Math.ceil(1e6 / width))
      .map((values) => header.map((key) => textOf(values.get(key)) ?? ''));
    return new RecordWriter(this.sink, { header, width, sample });
  }

  /**
   * Reassigns roles after a new key appears. The new key may fill an unused role, but may not replace another key.
   */
  private reopen(values: Values): void {
    const before = Object.entries(this.writer.fields);
    this.sample.unshift(values);
    this.writer = this.open();
    const after = new Map(Object.entries(this.writer.fields));
    const moved = before.find(([role, { indexes }]) => indexes.join() !== after.get(role)?.indexes.join());
    if (!moved) return;
    const [role, key] = [moved[0], this.header[moved[1].indexes.at(-1)!]];
    throw new InputError(
      `a new key here could replace ${quoted(key)} as ${role}. To keep that one, add --column ${role}=${key}.`,
    );
  }
}

function keyedLines(syntax: Syntax): Container {
  return (bytes, sink, context) =>
    withHead(bytes, MAX_ROW_LENGTH, (head, text) => {
      const { diagnostics } = context;
      const sample = head.subarray(0, MAX_ROW_LENGTH);
      const records = withErrorContext(diagnostics.file, () => new KeyedRecords(sample, syntax, sink));
      return splitRows(text, WHOLE_LINE, diagnostics.file, (line) => {
        diagnostics.line = line.line;
        try {
          if (line.badQuotes) throw new BadRow(syntax.badLine);
          records.take(line);
        } catch (error) {
          skipOrRefuse(error, context);
        }
      });
    });
}

export const readJsonLines = keyedLines({
  parse: parseJson,
  badLine: 'the line is not one whole JSON object. Correct it',
  badFile:
    'this is JSON, but its first lines are not one whole object each. Rewrite it so, for example with jq -c.',
});

export const readKeyValues = keyedLines({
  parse: parsePairs,
  badLine: 'the line is not a list of key=value. Correct it',
  badFile: 'its first lines are not lists of key=value. Name another format with --log-format.',
});
