import { grown } from './columns.js';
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
  private lane = new Float64Array(0);
  private head = 0;
  private tail = 0;
  /** The events that arrived out of order. The wheel orders their slots, and `outOfOrder` holds their rows. */
  private readonly wheel = new TimingWheel();
  private strays = new Float64Array(0);
  private readonly freeSlots: number[] = [];

  /** @param event The row that `push` copies and `pop` fills. */
  constructor(private readonly event: Float64Array) {}

  push(time: number, rank: number): void {
    const entryLength = HEADER + this.event.length;
    if (time < this.nextTime) this.nextTime = time;
    if (this.head < this.tail && !this.laneIsBefore(this.tail - entryLength, time, rank)) {
      this.pushStray(time, rank);
      return;
    }
    if (this.tail + entryLength > this.lane.length) this.makeSpace(entryLength);
    this.lane[this.tail] = time;
    this.lane[this.tail + 1] = rank;
    this.store(this.lane, this.tail + HEADER);
    this.tail += entryLength;
  }

  pop(): void {
    const { wheel, lane, event } = this;
    if (this.head < this.tail && this.laneIsBefore(this.head, wheel.topTime, wheel.topRank)) {
      this.load(lane, this.head + HEADER);
      this.head += HEADER + event.length;
    } else {
      const slot = wheel.pop();
      this.freeSlots.push(slot);
      this.load(this.strays, slot * event.length);
    }
    this.nextTime = Math.min(wheel.topTime, this.head < this.tail ? lane[this.head] : Infinity);
  }

  private pushStray(time: number, rank: number): void {
    const slot = this.freeSlots.pop() ?? this.wheel.size;
    const end = (slot + 1) * this.event.length;
    if (end > this.strays.length) this.strays = grown(this.strays, end);
    this.store(this.strays, slot * this.event.length);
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

  private laneIsBefore(place: number, time: number, rank: number): boolean {
    return this.lane[place] < time || (this.lane[place] === time && this.lane[place + 1] <= rank);
  }

  private makeSpace(entryLength: number): void {
    this.lane.copyWithin(0, this.head, this.tail);
    this.tail -= this.head;
    this.head = 0;
    const wanted = 2 * this.tail + entryLength;
    if (wanted > this.lane.length) this.lane = grown(this.lane, wanted);
  }
}
