import { grown } from '../base/columns.js';
import { IndexedHeap } from '../base/indexed-heap.js';

/**
 * Dense ids by rising time, then rising rank. Most events are set a fixed delay ahead and so come in order:
 * those wait in a plain lane, and only the others pay for the heap.
 */
export class EventQueue {
  nextTime = Infinity;
  private readonly heap = new IndexedHeap();
  /** Triples of time, rank and id. */
  private lane = new Float64Array(3 * 64);
  private head = 0;
  private tail = 0;

  push(id: number, time: number, rank: number): void {
    if (time < this.nextTime) this.nextTime = time;
    if (this.head < this.tail && !this.laneIsBefore(this.tail - 3, time, rank)) {
      this.heap.set(id, time, rank);
      return;
    }
    if (this.tail === this.lane.length) this.makeSpace();
    this.lane[this.tail++] = time;
    this.lane[this.tail++] = rank;
    this.lane[this.tail++] = id;
  }

  pop(): number {
    const { heap, lane } = this;
    let id = heap.top;
    if (this.head < this.tail && this.laneIsBefore(this.head, heap.topKey, heap.topTie)) {
      id = lane[this.head + 2] | 0;
      this.head += 3;
    } else {
      heap.delete(id);
    }
    this.nextTime = Math.min(heap.topKey, this.head < this.tail ? lane[this.head] : Infinity);
    return id;
  }

  private laneIsBefore(place: number, time: number, rank: number): boolean {
    return this.lane[place] < time || (this.lane[place] === time && this.lane[place + 1] <= rank);
  }

  private makeSpace(): void {
    this.lane.copyWithin(0, this.head, this.tail);
    this.tail -= this.head;
    this.head = 0;
    if (2 * this.tail > this.lane.length) this.lane = grown(this.lane, 0);
  }
}
