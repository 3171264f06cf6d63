import FlatQueue from 'flatqueue';
import { Slots } from '../base/slots.js';

/**
 * Things by the rising service mark at which they are due. The queue holds only numbers, since a jam puts millions
 * in it, and the garbage collector would have to note each object that it moves.
 */
export class Marks<T> {
  /** The lowest mark; Infinity when there is none. */
  next = Infinity;
  private readonly queue = new FlatQueue<number>();
  private readonly things = new Slots<T>();

  get size(): number {
    return this.queue.length;
  }

  push(thing: T, mark: number): void {
    this.queue.push(this.things.add(thing), mark);
    if (mark < this.next) this.next = mark;
  }

  /** There must be one. */
  pop(): T {
    const { queue } = this;
    const thing = this.things.remove(queue.pop()!);
    this.next = queue.length > 0 ? queue.values[0] : Infinity;
    return thing;
  }
}
