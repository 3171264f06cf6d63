// Reads JSON Lines as a table: each line is an object, and its keys are the column names.
import { InputError } from '../../base/errors.js';
import { formatCount } from '../../base/quantity.js';
import type { Fields } from './column-map.js';
import { BadRow, quoted } from './field.js';
import { checkUtf8 } from './string-interner.js';
import type { Dialect } from './dialect.js';
import { ROLES } from './roles.js';
import { Row } from './rows.js';

/** The delimiter that makes `RowSplitter` return each line as one field. */
export const WHOLE_LINE = '\n';
const MAX_KEYS = 10_000;
const MAX_DEPTH = 8;
const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|[-\d][-+.\de]*/gi;

/** Assigns roles to a table's columns, and returns the function that consumes its rows. */
export type Binder = (dialect: Dialect) => { fields: Fields; take: (row: Row) => void };

export function isJsonLines(head: Buffer): boolean {
  // Allow comment lines before the first object. They are later reported as bad rows, which can be skipped.
  return /^(\s*[#/`].*[\r\n])*\s*\{[ \t]*["}]/.test(head.toString('latin1', 0, 1024));
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function parseLine(text: string): Record<string, unknown> | undefined {
  try {
    const parsed: unknown = JSON.parse(text);
    if (!isObject(parsed)) return undefined;
    if (!/[:\s-]\d{16}/.test(text)) return parsed;
    // A double would lose the last digits of a long id, so parse the line again with long numbers quoted.
    const kept = text.replace(STRING_OR_NUMBER, (token) => (/^-?\d{16}/.test(token) ? `"${token}"` : token));
    return JSON.parse(kept) as Record<string, unknown>;
  } catch {
    return undefined;
  }
}

/** Flattens nested objects into dotted keys, such as `asset.id`. */
function flattened(
  object: Record<string, unknown>,
  prefix = '',
  depth = 1,
  into = new Map<string, unknown>(),
): Map<string, unknown> {
  for (const key of Object.keys(object)) {
    const value = object[key];
    if (isObject(value) && depth < MAX_DEPTH) flattened(value, `${prefix}${key}.`, depth + 1, into);
    else into.set(prefix + key, value);
  }
  return into;
}

/** A JSON value as the text of a field, or undefined for an array or object. */
function textOf(value: unknown): string | undefined {
  if (typeof value === 'string') return value.trim();
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  return value === null || value === undefined ? '' : undefined;
}

/** Converts JSON lines to table rows. The columns are the keys seen so far. */
export class JsonRows {
  private readonly keys = new Set<string>();
  private readonly sample: Map<string, unknown>[];
  private readonly row = new Row();
  private bound: ReturnType<Binder>;
  private used: { key: string; index: number }[] = [];

  constructor(
    head: Buffer,
    private readonly bind: Binder,
    private readonly knows: (key: string) => boolean,
  ) {
    const objects = head
      .toString()
      .split(/[\r\n]+/)
      .map(parseLine);
    this.sample = objects.filter((object) => !!object).map((object) => flattened(object));
    this.sample.forEach((values) => this.addKeys(values));
    if (this.keys.size === 0) {
      throw new InputError(
        'this is JSON, but its first lines are not one whole object each. Rewrite it so, for example with jq -c.',
      );
    }
    this.bound = this.bindKeys();
  }

  take(line: Row): void {
    checkUtf8({ bytes: line.bytes, from: line.starts[0], to: line.ends[0] });
    const object = parseLine(line.text(0));
    if (!object) throw new BadRow('the line is not one whole JSON object. Correct it');
    const values = flattened(object);
    if (this.addKeys(values).some(this.knows)) this.rebind();
    const { row } = this;
    let end = 0;
    for (const { key, index } of this.used) {
      const text = textOf(values.get(key));
      if (text === undefined) throw new BadRow(`the key ${quoted(key)} holds several values. Give it one`);
      const room = end + 3 * text.length;
      if (room > row.bytes.length) row.bytes = Buffer.concat([row.bytes], 2 * room);
      row.starts[index] = end;
      row.ends[index] = end += row.bytes.write(text, end);
    }
    row.line = line.line;
    this.bound.take(row);
  }

  /** Records an object's keys, and returns those not seen before. */
  private addKeys(values: Map<string, unknown>): string[] {
    const added: string[] = [];
    for (const key of values.keys()) if (!this.keys.has(key)) added.push(key);
    for (const key of added) this.keys.add(key);
    if (this.keys.size <= MAX_KEYS) return added;
    throw new InputError(
      `there are over ${formatCount(MAX_KEYS, 'different key')}. Export only those needed.`,
    );
  }

  private bindKeys(): ReturnType<Binder> {
    const header = [...this.keys];
    const width = header.length;
    // Limit the sample to about a million cells, in case rows have thousands of keys.
    const sample = this.sample
      .slice(0, Math.ceil(1e6 / width))
      .map((values) => header.map((key) => textOf(values.get(key)) ?? ''));
    const bound = this.bind({ delimiter: WHOLE_LINE, header, width, lastHeadLine: 0, titleRows: 0, sample });
    const indexes = new Set(Object.values(bound.fields).flatMap((field) => field.indexes));
    this.used = [...indexes].map((index) => ({ key: header[index], index }));
    Object.assign(this.row, { count: width, starts: new Uint32Array(width), ends: new Uint32Array(width) });
    return bound;
  }

  /**
   * Reassigns roles after a new key appears. The new key may fill an unused role, but may not replace another key.
   */
  private rebind(): void {
    const before = this.bound.fields;
    const { fields } = (this.bound = this.bindKeys());
    const moved = ROLES.find(
      (role) => before[role] && before[role].indexes.join() !== fields[role]?.indexes.join(),
    );
    if (!moved) return;
    const key = [...this.keys][before[moved]!.indexes.at(-1)!];
    throw new InputError(
      `a new key here could replace ${quoted(key)} as ${moved}. To keep that one, add --column ${moved}=${key}.`,
    );
  }
}
