// Splits delimited text into rows, working on bytes. A CSV library creates a string for every field, which alone
// would take longer than the rest of an import.
import { grown } from '../../base/columns.js';
import { findUnusualOr, repeated, wordsOf } from './words.js';

const [TAB, LF, CR, SPACE, QUOTE] = [9, 10, 13, 32, 34];
/** Marks the bytes that may be no part of a field when at its edge. C2 A0 is the no-break space. */
const MAY_BE_CUT = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number([SPACE, QUOTE, 0xc2, 0xa0].includes(byte)),
);
const INCOMPLETE = -1;
const NOT_PLAIN = -2;
/** Follows the text, so that a search by words always ends, and two words can be read from any field. */
const SENTINEL = Buffer.alloc(8);

/** One row's fields, trimmed and unquoted, as byte ranges. The object is reused for the next row. */
export class Row {
  bytes: Buffer = Buffer.alloc(0);
  words = wordsOf(this.bytes);
  starts = new Int32Array(16);
  ends = new Int32Array(16);
  count = 0;
  /** The line on which the row begins, from 1. */
  line = 0;
  badQuotes = false;

  setBytes(bytes: Buffer): void {
    this.bytes = bytes;
    this.words = wordsOf(bytes);
  }

  add(from: number, to: number): void {
    if (this.count === this.starts.length) {
      this.starts = grown(this.starts, 0);
      this.ends = grown(this.ends, 0);
    }
    this.starts[this.count] = from;
    this.ends[this.count++] = to;
  }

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

/** The most fields in a batch. */
export const BATCH_FIELDS = 4096;

/** Rows on consecutive lines, each of `width` fields. Field `f` of row `r` is at `r * width + f` in the arrays. */
export class RowBatch {
  readonly starts = new Int32Array(BATCH_FIELDS);
  readonly ends = new Int32Array(BATCH_FIELDS);
  /** The most rows. */
  readonly room: number;
  count = 0;
  firstLine = 0;

  /** @param text Holds the bytes that the fields are in. */
  constructor(
    readonly text: Pick<Row, 'bytes' | 'words'>,
    readonly width: number,
  ) {
    this.room = Math.floor(BATCH_FIELDS / width);
  }
}

/** Takes the usual rows many at a time, and leaves the others to be taken singly, in their turn. */
export interface BatchReader {
  prepare(batch: RowBatch): void;
  /** Takes rows from `first` on. Returns the first that it leaves, or the batch's count. */
  take(batch: RowBatch, first: number): number;
}

/** Takes text in chunks, with any line endings, and calls `onRow` for each row that is not blank. */
export class RowSplitter {
  /** The line on which the next row begins. */
  line = 1;
  private rest: Buffer = Buffer.alloc(0);
  /** Its bytes are the incomplete row followed by the new chunk. Doubled quotes are unescaped there, in place. */
  private readonly row = new Row();
  private readonly delimiter: number;
  /** Whether the delimiter is a space, which then stands for any run of spaces and tabs. */
  private readonly spaced: boolean;
  /** Whether the delimiter is one for which many programs quote nothing, so that a field may begin with a quote. */
  private readonly mayLackQuoting: boolean;
  private readonly endsField = new Uint8Array(256);
  private readonly escapedFields: number[] = [];
  private readonly batch?: RowBatch;
  private quotedLines = 0;

  /** @param width The usual number of fields, if known. Such rows are split faster, and offered to `reader`. */
  constructor(
    delimiter: string,
    private readonly onRow: (row: Row) => void,
    width?: number,
    private readonly reader?: BatchReader,
  ) {
    if (width && delimiter !== '\n') this.batch = new RowBatch(this.row, width);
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
    this.split(this.append(chunk), false);
  }

  end(): void {
    this.split(this.append(Buffer.alloc(0)), true);
  }

  private append(chunk: Buffer): Buffer {
    const { row, rest } = this;
    const length = rest.length + chunk.length;
    if (length + SENTINEL.length > row.bytes.length) row.setBytes(Buffer.alloc(2 * length + SENTINEL.length));
    chunk.copy(row.bytes, rest.copy(row.bytes));
    SENTINEL.copy(row.bytes, length);
    return row.bytes.subarray(0, length);
  }

  private split(bytes: Buffer, isLast: boolean): void {
    const { row, escapedFields } = this;
    let at = 0;
    while ((at = this.takePlainRows(at)) < bytes.length) {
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

  /** Takes the plain rows that begin at `at`, and returns the offset of the first other row. */
  private takePlainRows(at: number): number {
    const { row, batch, reader } = this;
    if (!batch) return at;
    const { starts, ends, width } = batch;
    do {
      at = this.scanPlainRows(batch, at);
      const { count } = batch;
      if (count === 0) break;
      batch.firstLine = this.line;
      this.line += count;
      reader?.prepare(batch);
      for (let left = 0; (left = reader ? reader.take(batch, left) : left) < count; left++) {
        row.count = 0;
        row.line = batch.firstLine + left;
        row.badQuotes = false;
        for (let field = left * width; row.count < width; field++) row.add(starts[field], ends[field]);
        if (!row.isBlankFrom(0)) this.onRow(row);
      }
    } while (batch.count === batch.room);
    return at;
  }

  /**
   * Fills the batch as `scanRow` would, up to the first row that is not plain. A plain row is complete, has the batch's
   * width, and has nothing to unquote or trim.
   */
  private scanPlainRows(batch: RowBatch, at: number): number {
    const { delimiter, spaced } = this;
    const { bytes, words } = this.row;
    const { starts, ends, width, room } = batch;
    const delimiters = repeated(delimiter);
    let count = 0;
    for (let from = at, field = 0, last = width - 1; count < room; field++) {
      let end = findUnusualOr(delimiters, words, from);
      if (bytes[end] !== delimiter && bytes[end] !== LF) end = this.plainFieldEnd(from, end);
      if (end === NOT_PLAIN || (end === from && spaced)) break;
      starts[field] = from;
      ends[field] = end;
      from = end + 1;
      if (field < last) {
        if (bytes[end] === delimiter) continue;
        break;
      }
      if (bytes[end] !== LF && (bytes[end] !== CR || bytes[from++] !== LF)) break;
      at = from;
      last += width;
      count++;
    }
    batch.count = count;
    return at;
  }

  /** The end of a field with an unusual byte at `at`, or NOT_PLAIN if the field may have to be unquoted or trimmed. */
  private plainFieldEnd(from: number, at: number): number {
    const { delimiter } = this;
    const { bytes, words } = this.row;
    while (bytes[at] > CR && bytes[at] !== delimiter) at = findUnusualOr(repeated(delimiter), words, at + 1);
    return at > from && (MAY_BE_CUT[bytes[from]] | MAY_BE_CUT[bytes[at - 1]]) !== 0 ? NOT_PLAIN : at;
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
    // Spreadsheets leave no-break spaces around values.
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
    this.row.add(from, to);
  }

  private undoubleQuotes(field: number): void {
    const { bytes, starts, ends } = this.row;
    let to = starts[field];
    for (let at = to; at < ends[field]; at += bytes[to - 1] === QUOTE ? 2 : 1) bytes[to++] = bytes[at];
    ends[field] = to;
  }
}
