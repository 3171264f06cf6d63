import { InputError } from '../../base/errors.js';
import type { Row } from './rows.js';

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

/** The field that each role is read from. */
export type Fields = Partial<Record<Role, Field>>;

/** A view of one role's bytes in the current row: one column, or several columns joined by spaces. */
export class Field {
  bytes: Buffer = Buffer.alloc(0);
  from = 0;
  to = 0;
  private joined = Buffer.alloc(64);

  constructor(
    readonly role: string,
    readonly indexes: readonly number[],
    /** The unit that the header names, in lower case, or ''. */
    readonly unit: string,
  ) {}

  load(row: Row): this {
    if (this.indexes.length > 1) return this.join(row);
    this.bytes = row.bytes;
    this.from = row.starts[this.indexes[0]];
    this.to = row.ends[this.indexes[0]];
    return this;
  }

  text(): string {
    return this.bytes.toString('utf8', this.from, this.to);
  }

  /** The field's value if it has only digits and at most one point, else NaN. This is the fast path for numbers. */
  plainNumber(): number {
    const { bytes, from, to } = this;
    let value = 0;
    let point = -1;
    for (let at = from; at < to; at++) {
      const digit = bytes[at] - 48;
      if (digit >= 0 && digit <= 9) value = 10 * value + digit;
      else if (bytes[at] === 46 && point < 0 && at > from) point = at;
      else return NaN;
    }
    if (from === to) return NaN;
    if (value > Number.MAX_SAFE_INTEGER || to - from > 22) return Number(this.text());
    return point < 0 ? value : value / POWERS_OF_TEN[to - point - 1];
  }

  describe(): string {
    return `${this.role} ${quoted(this.text())}`;
  }

  private join({ bytes, starts, ends }: Row): this {
    let to = 0;
    for (const index of this.indexes) {
      const length = ends[index] - starts[index];
      if (length === 0) continue;
      if (to + length >= this.joined.length) this.joined = Buffer.concat([this.joined], 2 * (to + length));
      if (to > 0) this.joined[to++] = 32;
      for (let at = starts[index]; at < ends[index]; at++) this.joined[to++] = bytes[at];
    }
    this.bytes = this.joined;
    this.to = to;
    return this;
  }
}

const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
