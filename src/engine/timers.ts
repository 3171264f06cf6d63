import { Slots } from '../base/id-pool.js';
import { IndexedHeap } from '../base/indexed-heap.js';

/** A queue of events such as epochs and failures. Simultaneous timers fire in the order in which they were set. */
export class Timers {
  nextEventTime = Infinity;
  private readonly actions = new Slots<() => void>();
  private readonly pending = new IndexedHeap();
  private serial = 0;

  at(time: number, action: () => void): void {
    this.pending.set(this.actions.add(action), time, this.serial++);
    this.nextEventTime = this.pending.topKey;
  }

  step(): void {
    const slot = this.pending.top;
    this.pending.delete(slot);
    this.nextEventTime = this.pending.topKey;
    this.actions.remove(slot)();
  }
}
