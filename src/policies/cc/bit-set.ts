import { NONE } from '../../base/indexed-heap.js';
import type { IdBatch } from '../../base/preload.js';

/** A bit set of dense ids that finds the first or last member of a range, 32 ids at a time. */
export class BitSet {
  private readonly words: Int32Array;

  constructor(idCount: number) {
    this.words = new Int32Array(Math.ceil(idCount / 32));
  }

  has(id: number): boolean {
    return (this.words[id >> 5] & (1 << (id & 31))) !== 0;
  }

  preload({ ids, count }: IdBatch): number {
    const { words } = this;
    let sum = 0;
    for (let at = 0; at < count; at++) sum ^= words[ids[at] >> 5];
    return sum;
  }

  add(id: number): void {
    this.words[id >> 5] |= 1 << (id & 31);
  }

  delete(id: number): void {
    this.words[id >> 5] &= ~(1 << (id & 31));
  }

  /** The least member from `from` up to but not including `end`, or NONE. */
  firstIn(from: number, end: number): number {
    const lastPlace = (end - 1) >> 5;
    let place = from >> 5;
    let word = this.words[place] & (-1 << (from & 31));
    while (word === 0 && place < lastPlace) word = this.words[++place];
    const id = 32 * place + 31 - Math.clz32(word & -word);
    return word !== 0 && id < end ? id : NONE;
  }

  /** The greatest member below `end`. There must be one. */
  lastBelow(end: number): number {
    let place = (end - 1) >> 5;
    let word = this.words[place] & (-1 >>> (31 - ((end - 1) & 31)));
    while (word === 0 && place > 0) word = this.words[--place];
    return 32 * place + 31 - Math.clz32(word);
  }
}
