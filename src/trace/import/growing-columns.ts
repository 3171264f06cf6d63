// Columns that grow as an import reads rows.
import { type Column, resizableBuffer, sharedColumn } from '../../base/columns.js';
import { InputError } from '../../base/errors.js';
import { hashBytes } from '../../base/hash.js';
import { textStart, type TextTable } from '../text-table.js';
import type { LabelColumn } from '../trace.js';
import { BATCH, BLANK, checkUtf8, StringInterner, type ByteRange } from './string-interner.js';

const BLOCK_BITS = 16;
const BLOCK = 1 << BLOCK_BITS;

type ColumnType = Float64ArrayConstructor | Uint32ArrayConstructor | Uint8ArrayConstructor;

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

  /** Yields the first `length` values block by block, and frees each block. The yielded array is reused. */
  *drain(length: number): Generator<Column> {
    const values = this.begin(-1);
    for (let at = 0; at < length; at += BLOCK) {
      const block = this.closed[at / BLOCK];
      if (block) new Uint8Array(values.buffer).set(new Uint8Array(block));
      else values.fill(this.unset);
      block?.resize(0);
      yield values.subarray(0, length - at);
    }
  }

  toColumn(length: number): ReturnType<typeof sharedColumn<T>> {
    const column = sharedColumn(this.type, length);
    let at = 0;
    for (const values of this.drain(length)) {
      column.set(values, at);
      at += values.length;
    }
    return column;
  }

  private begin(block: number): Column {
    if (this.open) {
      const kept = (this.closed[this.openIndex] = resizableBuffer(this.open.byteLength));
      new Uint8Array(kept).set(new Uint8Array(this.open.buffer));
    }
    this.openIndex = block;
    return (this.open ??= new this.type(BLOCK)).fill(this.unset);
  }
}

/** Builds a column of interned labels. Nothing is stored until the first label that is not blank. */
export class LabelList {
  private readonly labels = new StringInterner();
  private readonly codes = new Blocks(Uint32Array);
  private coded = 0;
  /** The number of labels buffered in `bytes`. They are interned in batches, which allows prefetching. */
  private waiting = 0;
  private bytes = Buffer.alloc(1 << 12);
  private readonly bounds = new Uint32Array(BATCH + 1);
  private readonly hashes = new Int32Array(BATCH);

  push(label: ByteRange): void {
    const { bytes, from, to } = label;
    if (this.labels.count === 0 && this.waiting === 0) {
      if (from === to) return void this.coded++;
      // The earlier requests were blank and have code 0, so the blank label must be interned first.
      if (this.coded > 0) this.labels.codeOf(BLANK);
    }
    let end = this.bounds[this.waiting];
    if (end + to - from > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * (end + to - from));
    const own = this.bytes;
    let allBits = 0;
    for (let at = from; at < to; at++) allBits |= own[end++] = bytes[at];
    if (allBits > 127) checkUtf8(label);
    this.hashes[this.waiting] = hashBytes(bytes, from, to);
    this.bounds[++this.waiting] = end;
    if (this.waiting === BATCH) this.flush();
  }

  finish(): LabelColumn | undefined {
    this.flush();
    if (!this.codes.isUsed) return undefined;
    return { labels: this.labels.finish(), codes: this.codes.toColumn(this.coded) };
  }

  private flush(): void {
    const { labels, bounds, hashes } = this;
    const label = { bytes: this.bytes, from: 0, to: 0 };
    labels.prefetch(hashes);
    for (let at = 0; at < this.waiting; at++) {
      label.from = bounds[at];
      label.to = bounds[at + 1];
      this.codes.set(this.coded++, labels.codeOf(label, hashes[at]));
    }
    this.waiting = 0;
  }
}

/** The separator between ids. This byte never occurs in UTF-8. */
const END_OF_ID = 0xff;
const MAX_ID_BYTES = 2 ** 31;

/**
 * Collects each request's stream id without interning. Most logs repeat no id, so a hash table would be huge and
 * useless.
 */
export class IdList {
  private count = 0;
  private leadingBlanks = 0;
  private length = 0;
  private readonly text = new Blocks(Uint8Array);

  push(id: ByteRange): void {
    const { bytes, from, to } = id;
    if (this.count === 0 && from === to) return void this.leadingBlanks++;
    let allBits = 0;
    for (let at = from; at < to; at++) {
      allBits |= bytes[at];
      this.text.set(this.length++, bytes[at]);
    }
    if (allBits > 127) checkUtf8(id);
    this.text.set(this.length++, END_OF_ID);
    this.count++;
    if (this.length > MAX_ID_BYTES)
      throw new InputError('the stream ids exceed 2 GiB. Leave them out with --column stream=none.');
  }

  /** The ids in log order, or undefined if all are blank. */
  finish(): TextTable | undefined {
    if (this.count === 0) return undefined;
    const bytes = sharedColumn(Uint8Array, this.length - this.count);
    const ends = sharedColumn(Uint32Array, this.leadingBlanks + this.count);
    let [id, end] = [this.leadingBlanks, 0];
    for (const block of this.text.drain(this.length)) {
      for (let at = 0; at < block.length; at++) {
        if (block[at] === END_OF_ID) ends[id++] = end;
        else bytes[end++] = block[at];
      }
    }
    return { bytes, ends };
  }
}

/** Interns the ids, taken in `order`, so that equal ids share a code. */
export function sharingCodes(ids: TextTable, order: Uint32Array): LabelColumn | undefined {
  const list = new LabelList();
  const bytes = Buffer.from(ids.bytes.buffer);
  for (const id of order) list.push({ bytes, from: textStart(ids, id), to: ids.ends[id] });
  return list.finish();
}
