// Splits delimited text into rows, working on bytes. A CSV library creates a string for every field, which alone
// would take longer than the rest of an import.
import { grown } from '../../base/columns.js';

const [TAB, LF, CR, SPACE, QUOTE] = [9, 10, 13, 32, 34];
const INCOMPLETE = -1;

/** One row's fields, trimmed and unquoted, as byte ranges. The object is reused for the next row. */
export class Row {
  bytes: Buffer = Buffer.alloc(0);
  starts = new Uint32Array(16);
  ends = new Uint32Array(16);
  count = 0;
  /** The line on which the row begins, from 1. */
  line = 0;
  badQuotes = false;

  text(index: number): string {
    return this.bytes.toString('utf8', this.starts[index], this.ends[index]);
  }

  texts(): string[] {
    return Array.from({ length: this.count }, (_, index) => this.text(index));
  }

  isBlankFrom(first: number): boolean {
    for (let index = first; index < this.count; index++) {
      if (this.ends[index] > this.starts[index]) return false;
    }
    return true;
  }
}

/** Takes text in chunks, with any line endings, and calls `onRow` for each row that is not blank. */
export class RowSplitter {
  /** The line on which the next row begins. */
  line = 1;
  /** Holds the incomplete row followed by the new chunk. Doubled quotes are unescaped here, in place. */
  private work: Buffer = Buffer.alloc(0);
  private rest: Buffer = Buffer.alloc(0);
  private readonly row = new Row();
  private readonly delimiter: number;
  /** Whether the delimiter is a space, which then stands for any run of spaces and tabs. */
  private readonly spaced: boolean;
  /** Whether the delimiter is one for which many programs quote nothing, so that a field may begin with a quote. */
  private readonly mayLackQuoting: boolean;
  private readonly endsField = new Uint8Array(256);
  private readonly escapedFields: number[] = [];
  private quotedLines = 0;

  constructor(
    delimiter: string,
    private readonly onRow: (row: Row) => void,
  ) {
    this.delimiter = delimiter.charCodeAt(0);
    this.spaced = this.delimiter === SPACE;
    this.mayLackQuoting = !',; \n'.includes(delimiter);
    for (const byte of [this.delimiter, LF, CR, this.spaced ? TAB : LF]) this.endsField[byte] = 1;
  }

  /** The length of the incomplete row at the end of the input so far. */
  get pendingBytes(): number {
    return this.rest.length;
  }

  write(chunk: Buffer): void {
    const length = this.rest.length + chunk.length;
    if (length > this.work.length) this.work = Buffer.alloc(2 * length);
    chunk.copy(this.work, this.rest.copy(this.work));
    this.split(this.work.subarray(0, length), false);
  }

  end(): void {
    this.split(this.rest, true);
  }

  private split(bytes: Buffer, isLast: boolean): void {
    const { row, escapedFields } = this;
    row.bytes = bytes;
    let at = 0;
    while (at < bytes.length) {
      const next = this.scanRow(bytes, at, isLast);
      if (next === INCOMPLETE) break;
      at = next;
      while (escapedFields.length > 0) this.undoubleQuotes(escapedFields.pop()!);
      row.line = this.line;
      this.line += 1 + this.quotedLines;
      if (!row.isBlankFrom(0)) this.onRow(row);
    }
    escapedFields.length = 0;
    this.rest = bytes.subarray(at);
  }

  /** Parses one row into `this.row`. Returns the offset of the next row, or INCOMPLETE if more input is needed. */
  private scanRow(bytes: Buffer, at: number, isLast: boolean): number {
    const { row, endsField, spaced, delimiter } = this;
    const length = bytes.length;
    row.count = this.quotedLines = 0;
    row.badQuotes = false;
    for (; ; at++) {
      while (at < length && (bytes[at] === SPACE || (bytes[at] === TAB && delimiter !== TAB))) at++;
      const from = at;
      if (
        at < length &&
        bytes[at] === QUOTE &&
        !(this.mayLackQuoting && this.isLiteralQuote(bytes, at, isLast))
      ) {
        const close = this.closingQuote(bytes, at + 1);
        this.addField(bytes, from + 1, close);
        if (close === length) row.badQuotes = true;
        for (at = Math.min(close + 1, length); at < length && endsField[bytes[at]] === 0; at++) {
          if (bytes[at] > SPACE) row.badQuotes = true;
        }
      } else {
        while (at < length && endsField[bytes[at]] === 0) at++;
        if (at > from || !spaced) this.addField(bytes, from, at);
      }
      if (at === length) return isLast ? at : INCOMPLETE;
      if (bytes[at] === LF) return at + 1;
      if (bytes[at] !== CR) continue;
      if (at + 1 === length) return isLast ? length : INCOMPLETE;
      return at + (bytes[at + 1] === LF ? 2 : 1);
    }
  }

  /**
   * Whether the quote that begins a field is part of its text: it is not closed at the end of a field, or only after
   * both a delimiter and a line end.
   */
  private isLiteralQuote(bytes: Buffer, at: number, isLast: boolean): boolean {
    let [sawDelimiter, sawLineEnd] = [false, false];
    for (at++; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === QUOTE && bytes[++at] !== QUOTE) {
        while (bytes[at] === SPACE) at++;
        return at < bytes.length && this.endsField[bytes[at]] === 0;
      }
      if (byte === this.delimiter) sawDelimiter = true;
      else if (byte === LF || byte === CR) sawLineEnd = true;
      if (sawDelimiter && sawLineEnd) return true;
    }
    return isLast;
  }

  private closingQuote(bytes: Buffer, at: number): number {
    let escaped = false;
    for (; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === QUOTE) {
        if (bytes[at + 1] !== QUOTE) break;
        escaped = true;
        at++;
      } else if (byte === LF || (byte === CR && bytes[at + 1] !== LF)) this.quotedLines++;
    }
    if (escaped) this.escapedFields.push(this.row.count);
    return at;
  }

  private addField(bytes: Buffer, from: number, to: number): void {
    const { row } = this;
    // C2 A0 is the no-break space, which spreadsheets leave around values.
    while (from < to) {
      if (bytes[from] === SPACE || bytes[from] === TAB) from++;
      else if (bytes[from] === 0xc2 && bytes[from + 1] === 0xa0) from += 2;
      else break;
    }
    while (from < to) {
      if (bytes[to - 1] === SPACE || bytes[to - 1] === TAB) to--;
      else if (bytes[to - 1] === 0xa0 && bytes[to - 2] === 0xc2) to -= 2;
      else break;
    }
    if (row.count === row.starts.length) {
      row.starts = grown(row.starts, 0);
      row.ends = grown(row.ends, 0);
    }
    row.starts[row.count] = from;
    row.ends[row.count++] = to;
  }

  private undoubleQuotes(field: number): void {
    const { bytes, starts, ends } = this.row;
    let to = starts[field];
    for (let at = to; at < ends[field]; at += bytes[to - 1] === QUOTE ? 2 : 1) bytes[to++] = bytes[at];
    ends[field] = to;
  }
}
