// Reads text four bytes at a time. A loop over single bytes takes twice as long, and such loops are most of an import.
import { mixBits } from '../../base/hash.js';

/** A view of the same memory, from which four bytes at any offset are read as one little-endian word. */
export function wordsOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** A word with `byte` in each place. */
export function repeated(byte: number): number {
  return Math.imul(byte, 0x01010101);
}

/**
 * The offset of the first byte from `at` that is a double quote or lower, is not ASCII, or fills the word `wanted`.
 * There must be one, with three more bytes after it.
 */
export function findUnusualOr(wanted: number, words: DataView, at: number): number {
  for (; ; at += 4) {
    const word = words.getInt32(at, true);
    // A subtraction sets the top bit of the first byte that is too low. What it does to later bytes does not matter.
    const found = (word | (word - 0x23232323) | ((word ^ wanted) - 0x01010101)) & 0x80808080;
    if (found !== 0) return at + ((31 - Math.clz32(found & -found)) >> 3);
  }
}

/** The value of 4 to 15 decimal digits, or -1 if any byte is not a digit. */
export function wholeNumber(words: DataView, from: number, to: number): number {
  // The first word is shifted to hold only the digits that are left over from groups of four.
  const spare = (from - to) & 3;
  let digits = (words.getInt32(from, true) ^ 0x30303030) << (8 * spare);
  let value = 0;
  for (let at = from + 4 - spare; ; at += 4) {
    if (((digits | (digits + 0x06060606)) & 0xf0f0f0f0) !== 0) return -1;
    const pairs = Math.imul(digits, 10) + (digits >>> 8);
    value = 10_000 * value + (100 * (pairs & 0xff) + ((pairs >>> 16) & 0xff));
    if (at === to) return value;
    digits = words.getInt32(at, true) ^ 0x30303030;
  }
}

/** A hash for a table in memory. Unlike `hashBytes`, it decides no result. */
export function hashWords(words: DataView, from: number, to: number): number {
  let hash = to - from;
  if (hash < 4) {
    for (let at = from; at < to; at++) hash = (hash << 8) | words.getUint8(at);
    return mixBits(hash) | 0;
  }
  for (let at = from; at < to - 4; at += 4) {
    hash = Math.imul(hash ^ words.getInt32(at, true), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return mixBits(hash ^ words.getInt32(to - 4, true)) | 0;
}

export function areEqual(
  one: DataView,
  from: number,
  other: DataView,
  otherFrom: number,
  length: number,
): boolean {
  const last = length - 4;
  if (last < 0) {
    for (let at = 0; at < length; at++)
      if (one.getUint8(from + at) !== other.getUint8(otherFrom + at)) return false;
    return true;
  }
  for (let at = 0; at < last; at += 4)
    if (one.getInt32(from + at, true) !== other.getInt32(otherFrom + at, true)) return false;
  return one.getInt32(from + last, true) === other.getInt32(otherFrom + last, true);
}

/** Copies bytes, and returns whether they are all ASCII. */
export function copyText(
  source: DataView,
  from: number,
  target: DataView,
  to: number,
  length: number,
): boolean {
  let allBits = 0;
  let at = 0;
  for (; at + 4 <= length; at += 4) {
    const word = source.getInt32(from + at, true);
    target.setInt32(to + at, word, true);
    allBits |= word;
  }
  for (; at < length; at++) {
    const byte = source.getUint8(from + at);
    target.setUint8(to + at, byte);
    allBits |= byte;
  }
  return (allBits & 0x80808080) === 0;
}
