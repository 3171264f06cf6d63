import { sharedColumn } from '../../base/columns.js';
import { hashBytes } from '../../base/hash.js';
import type { LabelColumn } from '../trace.js';
import { BATCH, BLANK, checkUtf8, Labels, type Span } from './labels.js';

const BLOCK_BITS = 16;
const IN_BLOCK = (1 << BLOCK_BITS) - 1;

/** A column that grows by blocks, so that growing copies nothing. Values never set cost no memory. */
export class Blocks<T extends Float64ArrayConstructor | Uint32ArrayConstructor> {
  private blocks: (Float64Array | Uint32Array | undefined)[] = [];

  constructor(
    private readonly type: T,
    private readonly unset = 0,
  ) {}

  get isUsed(): boolean {
    return this.blocks.length > 0;
  }

  set(index: number, value: number): void {
    const block = (this.blocks[index >>> BLOCK_BITS] ??= new this.type(IN_BLOCK + 1).fill(this.unset));
    block[index & IN_BLOCK] = value;
  }

  /** The values, rearranged by `order` if given. */
  toColumn(length: number, order?: Uint32Array): ReturnType<typeof sharedColumn<T>> {
    const { blocks, unset } = this;
    const column = sharedColumn(this.type, length);
    if (order) {
      for (let at = 0; at < length; at++)
        column[at] = blocks[order[at] >>> BLOCK_BITS]?.[order[at] & IN_BLOCK] ?? unset;
    } else {
      for (let at = 0; at < length; at += IN_BLOCK + 1) {
        const block = blocks[at >>> BLOCK_BITS];
        if (block) column.set(block.subarray(0, length - at), at);
        else column.fill(unset, at, at + IN_BLOCK + 1);
      }
    }
    this.blocks = [];
    return column;
  }
}

/** A column of labels, which comes into being with the first that is not blank. */
export class LabelList {
  private readonly labels = new Labels();
  private readonly codes = new Blocks(Uint32Array);
  private coded = 0;
  /** Labels wait here to be looked up a batch at a time. */
  private waiting = 0;
  private bytes = Buffer.alloc(1 << 12);
  private readonly bounds = new Uint32Array(BATCH + 1);
  private readonly hashes = new Int32Array(BATCH);

  push(label: Span): void {
    const { bytes, from, to } = label;
    if (this.labels.count === 0 && this.waiting === 0) {
      if (from === to) return void this.coded++;
      // The requests before this one hold code 0.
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

  finish(order?: Uint32Array): LabelColumn | undefined {
    this.flush();
    if (!this.codes.isUsed) return undefined;
    return { labels: this.labels.finish(), codes: this.codes.toColumn(this.coded, order) };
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
