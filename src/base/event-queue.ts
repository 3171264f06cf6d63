import { grown } from './columns.js';
import { TimingWheel } from './timing-wheel.js';

/**
 * A priority queue of dense ids, by ascending time and then ascending rank, a 32-bit integer. Most events are scheduled
 * a fixed delay ahead and so arrive already sorted: they wait in a FIFO, and only the rest go into a timing wheel.
 */
export class EventQueue {
  nextTime = Infinity;
  /** The FIFO's entries lie from `head` up to `tail`. */
  private times = new Float64Array(16);
  private ranks = new Int32Array(16);
  private ids = new Int32Array(16);
  private head = 0;
  private tail = 0;
  /** The time and rank of the FIFO's last entry. */
  private lastTime = -Infinity;
  private lastRank = 0;
  private readonly wheel = new TimingWheel();

  push(id: number, time: number, rank: number): void {
    if (time < this.nextTime) this.nextTime = time;
    const isInOrder = time > this.lastTime || (time === this.lastTime && rank >= this.lastRank);
    if (!isInOrder && this.head < this.tail) return this.wheel.push(id, time, rank);
    if (this.tail === this.ids.length) this.makeSpace();
    const place = this.tail++;
    this.times[place] = this.lastTime = time;
    this.ranks[place] = this.lastRank = rank;
    this.ids[place] = id;
  }

  pop(): number {
    const { wheel, times, head, tail } = this;
    const isFromFifo =
      head < tail &&
      (times[head] < wheel.topTime || (times[head] === wheel.topTime && this.ranks[head] <= wheel.topRank));
    const id = isFromFifo ? this.ids[this.head++] : wheel.pop();
    this.nextTime = this.head < tail && times[this.head] < wheel.topTime ? times[this.head] : wheel.topTime;
    return id;
  }

  /** Copies the FIFO's first ids, as many as fit, and returns their number. Events in the wheel may come before them. */
  peekInOrder(ids: Int32Array): number {
    const count = Math.min(ids.length, this.tail - this.head);
    ids.set(this.ids.subarray(this.head, this.head + count));
    return count;
  }

  private makeSpace(): void {
    for (const column of [this.times, this.ranks, this.ids]) column.copyWithin(0, this.head, this.tail);
    this.tail -= this.head;
    this.head = 0;
    if (2 * this.tail <= this.ids.length) return;
    this.times = grown(this.times, 0);
    this.ranks = grown(this.ranks, 0);
    this.ids = grown(this.ids, 0);
  }
}
