import { resizableBuffer, type Column, sharedColumn } from './columns.js';

const DIGITS = 1 << 16;

/** The identity permutation: 0 to `length` - 1. */
export function plainOrder(length: number): Uint32Array {
  const order = sharedColumn(Uint32Array, length);
  for (let at = 0; at < length; at++) order[at] = at;
  return order;
}

/**
 * The indexes that sort `times` in ascending order; ties keep their order. Non-negative doubles sort as their bit
 * patterns do, so this is a least-significant-digit radix sort on 16 bits at a time.
 */
export function stableOrder(times: Float64Array): Uint32Array {
  const digits = new Uint16Array(times.buffer, times.byteOffset, 4 * times.length);
  const [result, scratch] = [plainOrder(times.length), resizableBuffer(4 * times.length)];
  let [order, spare]: Uint32Array[] = [result, new Uint32Array(scratch, 0, times.length)];
  for (let place = 0; place < 4; place++) {
    const next = new Uint32Array(DIGITS + 1);
    for (let index = 0; index < times.length; index++) next[digits[4 * index + place] + 1]++;
    if (next.includes(times.length)) continue;
    for (let digit = 1; digit < DIGITS; digit++) next[digit] += next[digit - 1];
    for (let at = 0; at < order.length; at++) spare[next[digits[4 * order[at] + place]]++] = order[at];
    [order, spare] = [spare, order];
  }
  if (order !== result) result.set(order);
  scratch.resize(0);
  return result;
}

/** Fills `into` with the values at `indexes`. */
export function gather<C extends Column | Uint16Array>(column: C, indexes: Uint32Array, into: C): C {
  for (let at = 0; at < indexes.length; at++) into[at] = column[indexes[at]];
  return into;
}

/** The values at `indexes`, as a shared column. */
export function picked<C extends Float64Array | Uint32Array>(column: C, indexes: Uint32Array): C {
  const type = column instanceof Float64Array ? Float64Array : Uint32Array;
  return gather(column, indexes, sharedColumn(type, indexes.length) as C);
}

/**
 * Permutes each column in place, moving the value at `order[i]` to `i`. Following the cycles of the permutation avoids
 * a copy.
 */
export function rearrange(columns: readonly Column[], order: Uint32Array): void {
  const done = new Uint8Array((order.length >>> 3) + 1);
  const held = new Float64Array(columns.length);
  for (let first = 0; first < order.length; first++) {
    if (order[first] === first || done[first >>> 3] & (1 << (first & 7))) continue;
    columns.forEach((column, index) => (held[index] = column[first]));
    let at = first;
    for (let next = order[at]; next !== first; at = next, next = order[at]) {
      for (const column of columns) column[at] = column[next];
      done[next >>> 3] |= 1 << (next & 7);
    }
    columns.forEach((column, index) => (column[at] = held[index]));
  }
}
