import { isUtf8 } from 'node:buffer';
import { grown, sharedColumn } from '../../base/columns.js';
import { InputError } from '../../base/errors.js';
import { NONE } from '../../base/indexed-heap.js';
import type { TextTable } from '../text-table.js';
import { quoted } from './field.js';
import { areEqual, copyText, hashWords, wordsOf } from './words.js';

/** A string as a range of bytes in a buffer. */
export interface ByteRange {
  readonly bytes: Buffer;
  /** `wordsOf(bytes)`. */
  readonly words: DataView;
  readonly from: number;
  readonly to: number;
}

export function rangeOver(bytes: Buffer): ByteRange {
  return { bytes, words: wordsOf(bytes), from: 0, to: bytes.length };
}

export const BLANK = rangeOver(Buffer.alloc(0));

/** The number of labels that are looked up in one batch. */
export const BATCH = 256;

const SPARSE_SLOTS = 1 << 16;

export function checkUtf8({ bytes, from, to }: Omit<ByteRange, 'words'>): void {
  if (isUtf8(bytes.subarray(from, to))) return;
  const text = quoted(bytes.toString('utf8', from, to));
  throw new InputError(`${text} is not UTF-8. Name the file's encoding, like --encoding windows-1252.`);
}

/**
 * Gives each distinct string a code, from 0 in order of first appearance. It is an open-addressing hash table in
 * typed arrays.
 */
export class StringInterner {
  count = 0;
  private bytes = new Uint8Array(1 << 12);
  private words = wordsOf(this.bytes);
  /** Label `i` lies between `bounds[i]` and `bounds[i + 1]`. */
  private bounds = new Uint32Array(1 << 8);
  /**
   * Each slot's low bits hold the code + 1, or 0 if free. The high bits hold part of the hash, which avoids most
   * comparisons.
   */
  private slots = new Int32Array(1 << 8);

  codeOf(label: ByteRange, hash = hashWords(label.words, label.from, label.to)): number {
    const { slots } = this;
    const mask = slots.length - 1;
    let slot = hash & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const code = (slots[slot] & mask) - 1;
      if (((slots[slot] ^ hash) & ~mask) === 0 && this.equals(code, label.words, label.from, label.to))
        return code;
    }
    return this.add(label, hash, slot);
  }

  /** The code of a string, or NONE. */
  find(words: DataView, from: number, to: number): number {
    const { slots } = this;
    const mask = slots.length - 1;
    const hash = hashWords(words, from, to);
    for (let slot = hash & mask; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const code = (slots[slot] & mask) - 1;
      if (((slots[slot] ^ hash) & ~mask) === 0 && this.equals(code, words, from, to)) return code;
    }
    return NONE;
  }

  has({ words, from, to }: ByteRange): boolean {
    return this.find(words, from, to) !== NONE;
  }

  /**
   * Loads into the processor's cache the memory that looking up these hashes will need. Independent reads in one loop
   * overlap their cache misses, whereas look-ups would wait one by one. The result only stops the reads being
   * optimised away.
   */
  prefetch(hashes: Int32Array): number {
    const { slots, bounds, bytes } = this;
    const mask = slots.length - 1;
    let sum = 0;
    for (let at = 0; at < hashes.length; at++) sum |= slots[hashes[at] & mask];
    for (let at = 0; at < hashes.length; at++) {
      const entry = slots[hashes[at] & mask];
      if (entry !== 0 && ((entry ^ hashes[at]) & ~mask) === 0) sum |= bytes[bounds[(entry & mask) - 1]];
    }
    return sum;
  }

  /** Returns the strings and frees the hash table. */
  finish(): TextTable {
    this.slots = new Int32Array(0);
    const ends = sharedColumn(Uint32Array, this.count);
    ends.set(this.bounds.subarray(1, this.count + 1));
    const bytes = sharedColumn(Uint8Array, this.bounds[this.count]);
    this.bounds = new Uint32Array(0);
    bytes.set(this.bytes.subarray(0, bytes.length));
    this.bytes = new Uint8Array(0);
    this.words = wordsOf(this.bytes);
    return { bytes, ends };
  }

  private add(label: ByteRange, hash: number, slot: number): number {
    const { slots } = this;
    this.append(label);
    slots[slot] = (hash & -slots.length) | this.count;
    // A fuller table has longer runs of probes. A large one is kept fuller all the same, to save memory.
    if (4 * this.count > (slots.length < SPARSE_SLOTS ? 1 : 3) * slots.length) this.rehash();
    return this.count - 1;
  }

  private equals(code: number, words: DataView, from: number, to: number): boolean {
    const own = this.bounds[code];
    return this.bounds[code + 1] - own === to - from && areEqual(words, from, this.words, own, to - from);
  }

  private append(label: ByteRange): void {
    const start = this.bounds[this.count];
    const length = label.to - label.from;
    if (start + length > this.bytes.length) {
      if (start >= 2 ** 30)
        throw new InputError('the labels of one column exceed 1 GiB. Import a shorter period.');
      this.bytes = grown(this.bytes, start + length);
      this.words = wordsOf(this.bytes);
    }
    if (this.count + 2 > this.bounds.length) this.bounds = grown(this.bounds, 0);
    if (!copyText(label.words, label.from, this.words, start, length)) checkUtf8(label);
    this.bounds[++this.count] = start + length;
  }

  private rehash(): void {
    const slots = (this.slots = new Int32Array(2 * this.slots.length));
    const mask = slots.length - 1;
    const hashes = new Int32Array(BATCH);
    for (let first = 0; first < this.count; first += BATCH) {
      const size = Math.min(BATCH, this.count - first);
      for (let at = 0; at < size; at++)
        hashes[at] = hashWords(this.words, this.bounds[first + at], this.bounds[first + at + 1]);
      for (let at = 0; at < size; at++) {
        let slot = hashes[at] & mask;
        while (slots[slot] !== 0) slot = (slot + 1) & mask;
        slots[slot] = (hashes[at] & ~mask) | (first + at + 1);
      }
    }
  }
}
