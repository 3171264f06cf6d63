const DIGITS = 1 << 16;

/**
 * The indexes of `times` in rising order, ties as they stand. Doubles that are not negative order as their
 * bits do, so this is a radix sort on 16 bits at a time, the lowest first.
 */
export function stableOrder(times: Float64Array): Uint32Array {
  const digits = new Uint16Array(times.buffer, times.byteOffset, 4 * times.length);
  let order = new Uint32Array(times.length).map((_, index) => index);
  let spare = new Uint32Array(times.length);
  for (let place = 0; place < 4; place++) {
    const next = new Uint32Array(DIGITS + 1);
    for (let index = 0; index < times.length; index++) next[digits[4 * index + place] + 1]++;
    if (next.includes(times.length)) continue;
    for (let digit = 1; digit < DIGITS; digit++) next[digit] += next[digit - 1];
    for (let at = 0; at < order.length; at++) spare[next[digits[4 * order[at] + place]]++] = order[at];
    [order, spare] = [spare, order];
  }
  return order;
}
