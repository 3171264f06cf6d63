import { grown } from './columns.js';
import { IdPool } from './id-pool.js';
import { TimingWheel } from './timing-wheel.js';

/** The number of values, time and rank, that precede an event's fields in the FIFO. */
const HEADER = 2;

/**
 * A priority queue of events, by ascending time and then ascending rank. Most events are scheduled a fixed delay ahead
 * and so arrive already sorted: they wait in a FIFO, and only the rest go into a timing wheel.
 *
 * An event is a row of numbers, copied in and out. The FIFO is then read sequentially, which is far faster than
 * visiting thousands of scattered objects.
 */
export class EventQueue {
  nextTime = Infinity;
  private fifo = new Float64Array(0);
  private head = 0;
  private tail = 0;
  /** The events that arrived out of order. The wheel orders their slots, and `outOfOrder` holds their rows. */
  private readonly wheel = new TimingWheel();
  private outOfOrder = new Float64Array(0);
  private readonly slots = new IdPool();

  /** @param event The row that `push` copies and `pop` fills. */
  constructor(private readonly event: Float64Array) {}

  push(time: number, rank: number): void {
    const entryLength = HEADER + this.event.length;
    if (time < this.nextTime) this.nextTime = time;
    if (this.head < this.tail && !this.fifoEntryIsBefore(this.tail - entryLength, time, rank)) {
      this.pushOutOfOrder(time, rank);
      return;
    }
    if (this.tail + entryLength > this.fifo.length) this.makeSpace(entryLength);
    this.fifo[this.tail] = time;
    this.fifo[this.tail + 1] = rank;
    this.store(this.fifo, this.tail + HEADER);
    this.tail += entryLength;
  }

  pop(): void {
    const { wheel, fifo, event } = this;
    if (this.head < this.tail && this.fifoEntryIsBefore(this.head, wheel.topTime, wheel.topRank)) {
      this.load(fifo, this.head + HEADER);
      this.head += HEADER + event.length;
    } else {
      const slot = wheel.pop();
      this.slots.release(slot);
      this.load(this.outOfOrder, slot * event.length);
    }
    this.nextTime = Math.min(wheel.topTime, this.head < this.tail ? fifo[this.head] : Infinity);
  }

  /** The number of events that wait in the FIFO. */
  get inOrderCount(): number {
    return (this.tail - this.head) / (HEADER + this.event.length);
  }

  /** A field of the event at `place` in the FIFO, from 0. Events that arrived out of order may come before it. */
  peek(place: number, field: number): number {
    return this.fifo[this.head + place * (HEADER + this.event.length) + HEADER + field];
  }

  private pushOutOfOrder(time: number, rank: number): void {
    const slot = this.slots.acquire();
    const end = (slot + 1) * this.event.length;
    if (end > this.outOfOrder.length) this.outOfOrder = grown(this.outOfOrder, end);
    this.store(this.outOfOrder, slot * this.event.length);
    this.wheel.push(slot, time, rank);
  }

  // For a row this short, a loop is faster than `set` and `subarray`.
  private store(rows: Float64Array, place: number): void {
    const { event } = this;
    for (let field = 0; field < event.length; field++) rows[place + field] = event[field];
  }

  private load(rows: Float64Array, place: number): void {
    const { event } = this;
    for (let field = 0; field < event.length; field++) event[field] = rows[place + field];
  }

  private fifoEntryIsBefore(place: number, time: number, rank: number): boolean {
    return this.fifo[place] < time || (this.fifo[place] === time && this.fifo[place + 1] <= rank);
  }

  private makeSpace(entryLength: number): void {
    this.fifo.copyWithin(0, this.head, this.tail);
    this.tail -= this.head;
    this.head = 0;
    const wanted = 2 * this.tail + entryLength;
    if (wanted > this.fifo.length) this.fifo = grown(this.fifo, wanted);
  }
}
