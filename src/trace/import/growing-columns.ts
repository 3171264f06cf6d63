// Columns that grow as an import reads rows.
import { type Column, resizableBuffer, sharedColumn } from '../../base/columns.js';
import { InputError } from '../../base/errors.js';
import { textStart, type TextTable } from '../text-table.js';
import type { LabelColumn } from '../trace.js';
import { BATCH, BLANK, checkUtf8, rangeOver, StringInterner, type ByteRange } from './string-interner.js';
import { copyText, hashWords, wordsOf } from './words.js';

const BLOCK_BITS = 16;
const BLOCK = 1 << BLOCK_BITS;

type ColumnType = Float64ArrayConstructor | Uint32ArrayConstructor;

/**
 * A numeric column that grows in blocks, so it is never copied whole. Blocks in which nothing is set take no memory.
 */
export class Blocks<T extends ColumnType> {
  private readonly closed: (ArrayBuffer | undefined)[] = [];
  /** The block being filled. It is an ordinary typed array, which is faster to write than a resizable buffer. */
  private open?: Column;
  private openIndex = -1;

  constructor(
    private readonly type: T,
    private readonly unset = 0,
  ) {}

  get isUsed(): boolean {
    return this.open !== undefined;
  }

  /** Sets a value. Indexes must be set in ascending order. */
  set(index: number, value: number): void {
    if (index >>> BLOCK_BITS !== this.openIndex) this.begin(index >>> BLOCK_BITS);
    this.open![index & (BLOCK - 1)] = value;
  }

  /** Sets the values from `index` on to those of `values` from `first` up to `end`. */
  setMany(index: number, values: Float64Array | Int32Array, first: number, end: number): void {
    while (first < end) {
      if (index >>> BLOCK_BITS !== this.openIndex) this.begin(index >>> BLOCK_BITS);
      const count = Math.min(end - first, BLOCK - (index & (BLOCK - 1)));
      this.open!.set(values.subarray(first, first + count), index & (BLOCK - 1));
      index += count;
      first += count;
    }
  }

  /** The first `length` values. Each block is freed as soon as it is copied. */
  toColumn(length: number): ReturnType<typeof sharedColumn<T>> {
    const column = sharedColumn(this.type, length);
    this.begin(-1);
    for (let at = 0; at < length; at += BLOCK) {
      const block = this.closed[at / BLOCK];
      const bytes = Math.min(BLOCK, length - at) * column.BYTES_PER_ELEMENT;
      if (block)
        new Uint8Array(column.buffer).set(new Uint8Array(block, 0, bytes), at * column.BYTES_PER_ELEMENT);
      else column.fill(this.unset, at, at + BLOCK);
      block?.resize(0);
    }
    return column;
  }

  private begin(block: number): void {
    if (this.open) {
      const kept = (this.closed[this.openIndex] = resizableBuffer(this.open.byteLength));
      new Uint8Array(kept).set(new Uint8Array(this.open.buffer));
    }
    this.openIndex = block;
    (this.open ??= new this.type(BLOCK)).fill(this.unset);
  }
}

/** Builds a column of interned labels. Nothing is stored until the first label that is not blank. */
export class LabelList {
  private readonly labels = new StringInterner();
  private readonly codes = new Blocks(Uint32Array);
  private coded = 0;
  private isBlank = true;
  /** The number of labels buffered in `batch`. They are interned in batches, which allows prefetching. */
  private waiting = 0;
  private batch = rangeOver(Buffer.alloc(1 << 12));
  private readonly bounds = new Uint32Array(BATCH + 1);
  private readonly hashes = new Int32Array(BATCH);

  push(label: ByteRange): void {
    if (this.isBlank && label.from === label.to) this.coded++;
    else this.add(label);
  }

  pushBlanks(count: number): void {
    if (this.isBlank) this.coded += count;
    else for (let blank = 0; blank < count; blank++) this.add(BLANK);
  }

  finish(): LabelColumn | undefined {
    this.flush();
    if (!this.codes.isUsed) return undefined;
    return { labels: this.labels.finish(), codes: this.codes.toColumn(this.coded) };
  }

  private add(label: ByteRange): void {
    // The earlier requests were blank and have code 0, so the blank label must be interned first.
    if (this.isBlank && this.coded > 0) this.labels.codeOf(BLANK);
    this.isBlank = false;
    const { words, from, to } = label;
    const start = this.bounds[this.waiting];
    const end = start + to - from;
    if (end > this.batch.to) this.batch = rangeOver(Buffer.concat([this.batch.bytes], 2 * end));
    if (!copyText(words, from, this.batch.words, start, to - from)) checkUtf8(label);
    this.hashes[this.waiting] = hashWords(words, from, to);
    this.bounds[++this.waiting] = end;
    if (this.waiting === BATCH) this.flush();
  }

  private flush(): void {
    const { labels, bounds, hashes } = this;
    const label = { bytes: this.batch.bytes, words: this.batch.words, from: 0, to: 0 };
    labels.prefetch(hashes);
    for (let at = 0; at < this.waiting; at++) {
      label.from = bounds[at];
      label.to = bounds[at + 1];
      this.codes.set(this.coded++, labels.codeOf(label, hashes[at]));
    }
    this.waiting = 0;
  }
}

const MAX_ID_BYTES = 2 ** 31;

/**
 * Collects each request's stream id without interning. Most logs repeat no id, so a hash table would be huge and
 * useless.
 */
export class IdList {
  private count = 0;
  private length = 0;
  private readonly ends = new Blocks(Uint32Array);
  /** The text so far is that of the closed pieces, and then the first `openLength` bytes of the open one. */
  private readonly closed: ArrayBuffer[] = [];
  private open = wordsOf(new Uint8Array(0));
  private openLength = 0;

  push(id: ByteRange): void {
    if (this.length > 0 || id.from < id.to) this.add(id);
    this.count++;
  }

  pushBlanks(count: number): void {
    if (this.length === 0) this.count += count;
    else for (let blank = 0; blank < count; blank++) this.push(BLANK);
  }

  /** The ids in log order, or undefined if all are blank. */
  finish(): TextTable | undefined {
    if (this.length === 0) return undefined;
    this.close();
    const bytes = sharedColumn(Uint8Array, this.length);
    let at = 0;
    for (const piece of this.closed) {
      bytes.set(new Uint8Array(piece), at);
      at += piece.byteLength;
      piece.resize(0);
    }
    return { bytes, ends: this.ends.toColumn(this.count) };
  }

  private add(id: ByteRange): void {
    const length = id.to - id.from;
    if (this.openLength + length > this.open.byteLength) {
      this.close();
      if (length > this.open.byteLength) this.open = wordsOf(new Uint8Array(Math.max(length, 4 * BLOCK)));
    }
    if (!copyText(id.words, id.from, this.open, this.openLength, length)) checkUtf8(id);
    this.openLength += length;
    this.ends.set(this.count, (this.length += length));
    if (this.length > MAX_ID_BYTES)
      throw new InputError('the stream ids exceed 2 GiB. Leave them out with --column stream=none.');
  }

  private close(): void {
    const piece = resizableBuffer(this.openLength);
    new Uint8Array(piece).set(new Uint8Array(this.open.buffer, 0, this.openLength));
    this.closed.push(piece);
    this.openLength = 0;
  }
}

/** Interns the ids, taken in `order`, so that equal ids share a code. */
export function sharingCodes(ids: TextTable, order: Uint32Array): LabelColumn | undefined {
  const list = new LabelList();
  const { bytes, words } = rangeOver(Buffer.from(ids.bytes.buffer));
  for (const id of order) list.push({ bytes, words, from: textStart(ids, id), to: ids.ends[id] });
  return list.finish();
}
