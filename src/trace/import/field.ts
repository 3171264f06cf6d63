import { InputError } from '../../base/errors.js';
import type { Row } from './rows.js';
import { copyText, wholeNumber, wordsOf } from './words.js';

/** An error in one row, which `--skip-bad-rows` can skip. Any other InputError rejects the whole file. */
export class BadRow extends InputError {}

/** Quotes text from a file for a one-line message, shortened and without control characters. */
export function quoted(text: string): string {
  const shown = text.length > 60 ? `${text.slice(0, 60)}...` : text;
  return `"${shown.replace(/[\p{Cc}\p{Cf}]/gu, '\ufffd')}"`;
}

/** Normalises a header by removing case, spacing, punctuation and hints such as hh:mm:ss. */
export function headerKey(header: string): string {
  return header
    .normalize('NFKC')
    .toLowerCase()
    .replace(/h?h:mm:ss/, '')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** The usual ways in which exports write a missing number or time. */
export const NO_VALUE = /^(|-|null|none|nan|nat|na|#?n\/a|\\n)$/i;
/** The negative numbers that programs write for an unknown amount: -1, -9, -99 and so on. */
export const UNKNOWN_AMOUNT = /^-(1|9+)([.,]0+)?$/;

/** The roles that a column can have. Those from `method` on belong to web logs. */
export const ROLES = [
  'start',
  'end',
  'duration',
  'offset',
  'content',
  'site',
  'ip',
  'size',
  'bitrate',
  'length',
  'stream',
  'series',
  'season',
  'episode',
  'release',
  'method',
  'status',
  'sent',
  'declared',
  'range',
  'last',
  'host',
  'query',
  'agent',
] as const;

export type Role = (typeof ROLES)[number];

const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

function decimalNumber(bytes: Buffer, from: number, to: number): number {
  let value = 0;
  let point = -1;
  for (let at = from; at < to; at++) {
    const digit = bytes[at] - 48;
    if (digit >= 0 && digit <= 9) value = 10 * value + digit;
    else if (bytes[at] === 46 && point < 0 && at > from) point = at;
    else return NaN;
  }
  if (from === to) return NaN;
  if (value > Number.MAX_SAFE_INTEGER || to - from > 22) return Number(bytes.toString('latin1', from, to));
  return point < 0 ? value : value / POWERS_OF_TEN[to - point - 1];
}

/** A text's value if it has only digits and at most one point, else NaN. This is the fast path for numbers. */
export function plainNumber(bytes: Buffer, words: DataView, from: number, to: number): number {
  const whole = to - from >= 4 && to - from <= 15 ? wholeNumber(words, from, to) : -1;
  return whole >= 0 ? whole : decimalNumber(bytes, from, to);
}

const PLUS = 43;
const IS_NULL_INITIAL = new Uint8Array(256);
for (const byte of Buffer.from('nN-#\\')) IS_NULL_INITIAL[byte] = 1;

/** Whether an id may be blank, NO_VALUE or a rounded number such as 1.2E+15. It spares almost every id a string. */
export function isSuspectId(bytes: Buffer, from: number, to: number): boolean {
  return from === to || (IS_NULL_INITIAL[bytes[from]] === 1 && to - from <= 4) || bytes[to - 3] === PLUS;
}

/** The field that each role is read from. */
export type Fields = Partial<Record<Role, Field>>;

/** A view of one role's bytes in the current row: one column, or several columns joined by spaces. */
export class Field {
  bytes: Buffer = Buffer.alloc(0);
  words = wordsOf(this.bytes);
  from = 0;
  to = 0;
  /** The index of the only column, or -1 if there are several. */
  private readonly column: number;

  constructor(
    readonly role: string,
    readonly indexes: readonly number[],
    /** The unit that the header names, in lower case, or ''. */
    readonly unit: string,
  ) {
    this.column = indexes.length > 1 ? -1 : indexes[0];
  }

  load(row: Row): this {
    const { column } = this;
    if (column < 0) return this.join(row);
    if (this.bytes !== row.bytes) this.setBytes(row.bytes);
    this.from = row.starts[column];
    this.to = row.ends[column];
    return this;
  }

  text(): string {
    return this.bytes.toString('utf8', this.from, this.to);
  }

  plainNumber(): number {
    return plainNumber(this.bytes, this.words, this.from, this.to);
  }

  describe(): string {
    return `${this.role} ${quoted(this.text())}`;
  }

  private setBytes(bytes: Buffer): void {
    this.bytes = bytes;
    this.words = wordsOf(bytes);
  }

  private join({ words, starts, ends }: Row): this {
    let to = 0;
    for (const index of this.indexes) {
      const length = ends[index] - starts[index];
      if (length === 0) continue;
      if (to + length >= this.bytes.length) this.setBytes(Buffer.concat([this.bytes], 2 * (to + length)));
      if (to > 0) this.bytes[to++] = 32;
      copyText(words, starts[index], this.words, to, length);
      to += length;
    }
    this.to = to;
    return this;
  }
}
