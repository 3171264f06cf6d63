// LRU at many cache sizes in one pass over a log of objects.
//
// A request's stack distance is the bytes of the distinct objects requested since its object last was, that object
// included. It hits in exactly the caches that are at least so large. That holds for objects of any sizes, but only in
// a cache that each of them fits: a larger object passes the cache by, and pushes nothing out.
import { READS_PER_REPORT, type Progress } from '../../base/progress.js';
import type { Misses, ObjectLog } from './object-log.js';

/** Sums of whole bytes stay exact if the stack is compacted before it has grown by this much. */
const MAX_GROWTH_BYTES = 2 ** 52;

/**
 * The LRU stack. A request puts its object in the next slot, and vacates the slot that it had. The bytes above a slot
 * are then those pushed since, less those vacated since, which a binary tree over the slots sums.
 */
class LruStack {
  /** By object: its slot, from 1, or 0 if it was never requested. */
  private readonly slotOf: Int32Array;
  /** By object: `pushedBytes` just before it was pushed. */
  private readonly bytesBelow: Float64Array;
  private readonly objectIn: Uint32Array;
  /** By node, with the root at 1 and the slots as leaves: the bytes vacated under its right child. */
  private readonly vacated: Float64Array;
  private top = 0;
  private pushedBytes = 0;
  private compactAtBytes = MAX_GROWTH_BYTES;

  constructor(private readonly sizeBytes: Float64Array) {
    this.slotOf = new Int32Array(sizeBytes.length);
    this.bytesBelow = new Float64Array(sizeBytes.length);
    this.objectIn = new Uint32Array(2 ** Math.ceil(Math.log2(2 * sizeBytes.length + 2)));
    this.vacated = new Float64Array(this.objectIn.length);
  }

  /** Moves the object to the top, and returns its stack distance, which is Infinity the first time. */
  request(object: number): number {
    if (this.top + 1 === this.objectIn.length || this.pushedBytes > this.compactAtBytes) this.compact();
    const { vacated } = this;
    const slot = this.slotOf[object];
    let distance = Infinity;
    if (slot > 0) {
      const size = this.sizeBytes[object];
      distance = this.pushedBytes - this.bytesBelow[object];
      // Multiplying by 0 or 1 is quicker than a branch that cannot be predicted.
      for (let node = vacated.length + slot; node > 1; node >>= 1) {
        const isRight = node & 1;
        const toTheRight = vacated[node >> 1];
        distance -= (1 - isRight) * toTheRight;
        vacated[node >> 1] = toTheRight + isRight * size;
      }
    }
    this.push(object);
    return distance;
  }

  private push(object: number): void {
    this.objectIn[(this.slotOf[object] = ++this.top)] = object;
    this.bytesBelow[object] = this.pushedBytes;
    this.pushedBytes += this.sizeBytes[object];
  }

  /** Closes up the vacated slots. */
  private compact(): void {
    const { objectIn, slotOf, top } = this;
    this.top = this.pushedBytes = 0;
    for (let slot = 1; slot <= top; slot++) if (slotOf[objectIn[slot]] === slot) this.push(objectIn[slot]);
    this.vacated.fill(0);
    this.compactAtBytes = this.pushedBytes + MAX_GROWTH_BYTES;
  }
}

/** How many of the ascending values, one or more, are below `target`: a binary search with no branch on the values. */
function countBelow(values: Float64Array, target: number): number {
  let low = 0;
  for (let length = values.length; length > 1; length -= length >> 1)
    low += (length >> 1) * Number(values[low + (length >> 1) - 1] < target);
  return low + Number(values[low] < target);
}

/** The misses of an LRU cache of each capacity. The capacities ascend, and none is below the size of any object. */
export function lruMisses(log: ObjectLog, capacities: readonly number[], progress?: Progress): Misses[] {
  const { title, firstMeasured } = log;
  const { sizeBytes } = log.titles;
  const stack = new LruStack(sizeBytes);
  const limits = Float64Array.from(capacities);
  /** By the number of caches that they miss in: the requests, and their bytes. */
  const [counts, bytes] = [new Float64Array(limits.length + 1), new Float64Array(limits.length + 1)];

  function play(from: number, to: number): void {
    for (let request = from; request < to; request++) {
      const distance = stack.request(title[request]);
      if (request < firstMeasured) continue;
      const missedIn = countBelow(limits, distance);
      counts[missedIn]++;
      bytes[missedIn] += sizeBytes[title[request]];
    }
  }

  for (let from = 0; from < title.length; from += READS_PER_REPORT) {
    play(from, Math.min(title.length, from + READS_PER_REPORT));
    progress?.(from / title.length);
  }
  const beyond = (cache: number, values: Float64Array): number =>
    values.subarray(cache + 1).reduce((sum, value) => sum + value);
  return capacities.map((_, cache) => ({
    misses: beyond(cache, counts),
    missed_bytes: beyond(cache, bytes),
  }));
}
