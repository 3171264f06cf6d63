// Preloading brings what coming reads will use into the processor's cache, and changes no result. A read otherwise
// spends most of its time waiting for memory, whereas a loop that only loads waits for many lines at once. Each function
// returns a checksum, which the caller must keep, or the compiler would drop the loads.

/** How many reads are preloaded together: few enough that their data is still in the processor's cache when used. */
export const PRELOADED_READS = 256;

/** The ids whose data is to be loaded. */
export class IdBatch {
  readonly ids = new Int32Array(PRELOADED_READS);
  count = 0;
}

/** Loads each id's entry of a column that has `stride` values for an id. */
export function preloadFrom(column: Int32Array, { ids, count }: IdBatch, stride = 1, offset = 0): number {
  let sum = 0;
  for (let at = 0; at < count; at++) sum ^= column[ids[at] * stride + offset];
  return sum;
}

/** The same for a column of floats. One function for both would be slower at each. */
export function preloadFloats(column: Float64Array, { ids, count }: IdBatch): number {
  let sum = 0;
  for (let at = 0; at < count; at++) sum += column[ids[at]];
  return +(sum > 0);
}
