import { grown } from './columns.js';
import { IndexedHeap, NONE } from './indexed-heap.js';

/** The number of one-second buckets: a power of two, and longer than most viewings. */
const WHEEL_SECONDS = 16384;

// The fields of an id that waits on the wheel.
const TIME = 0;
const RANK = 1;
/** The next id in the same bucket, or NONE. */
const NEXT = 2;
const FIELD_COUNT = 3;

/**
 * A timing wheel: a priority queue of dense ids, by ascending time and then ascending rank. Ids due in the next few
 * hours wait unsorted in one-second buckets, and enter a heap only when their second is next, which keeps the heap
 * tiny.
 */
export class TimingWheel {
  /** The earliest time, or Infinity when the queue is empty, and the lowest rank at that time. */
  topTime = Infinity;
  topRank = 0;
  private readonly heap = new IndexedHeap();
  private readonly buckets = new Int32Array(WHEEL_SECONDS).fill(NONE);
  private fields = new Float64Array(0);
  private bucketed = 0;
  /** The first second whose bucket has not yet been moved into the heap. */
  private cursor = 0;

  push(id: number, time: number, rank: number): void {
    if (time < this.cursor || time >= this.cursor + WHEEL_SECONDS) {
      this.heap.set(id, time, rank);
      return this.drainBuckets();
    }
    const row = id * FIELD_COUNT;
    if (row >= this.fields.length) this.fields = grown(this.fields, row + FIELD_COUNT);
    const bucket = Math.floor(time) & (WHEEL_SECONDS - 1);
    this.fields[row + TIME] = time;
    this.fields[row + RANK] = rank;
    this.fields[row + NEXT] = this.buckets[bucket];
    this.buckets[bucket] = id;
    this.bucketed++;
    this.drainBuckets();
  }

  pop(): number {
    const { top, topKey } = this.heap;
    this.heap.delete(top);
    // The cursor can lag behind the heap only when every bucket is empty, so skipping ahead loses nothing.
    if (topKey > this.cursor) this.cursor = Math.floor(topKey);
    this.drainBuckets();
    return top;
  }

  /** Moves buckets into the heap until the heap's top is the earliest id of all. */
  private drainBuckets(): void {
    const { heap, buckets, fields } = this;
    for (; this.bucketed > 0 && heap.topKey >= this.cursor; this.cursor++) {
      const bucket = this.cursor & (WHEEL_SECONDS - 1);
      for (let id = buckets[bucket]; id !== NONE; id = fields[id * FIELD_COUNT + NEXT] | 0) {
        heap.set(id, fields[id * FIELD_COUNT + TIME], fields[id * FIELD_COUNT + RANK]);
        this.bucketed--;
      }
      buckets[bucket] = NONE;
    }
    this.topTime = heap.topKey;
    this.topRank = heap.topTie | 0;
  }
}
