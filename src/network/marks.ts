import FlatQueue from 'flatqueue';

/**
 * Things by the rising service mark at which they are due. The queue holds only numbers, since a jam puts millions
 * in it, and the garbage collector would have to note each object that it moves.
 */
export class Marks<T> {
  /** The lowest mark; Infinity when there is none. */
  next = Infinity;
  private readonly queue = new FlatQueue<number>();
  private readonly things: (T | undefined)[] = [];
  private readonly freeSlots: number[] = [];

  get size(): number {
    return this.queue.length;
  }

  push(thing: T, mark: number): void {
    const slot = this.freeSlots.pop() ?? this.things.length;
    this.things[slot] = thing;
    this.queue.push(slot, mark);
    if (mark < this.next) this.next = mark;
  }

  /** There must be one. */
  pop(): T {
    const { queue, things } = this;
    const slot = queue.pop()!;
    const thing = things[slot]!;
    things[slot] = undefined;
    this.freeSlots.push(slot);
    this.next = queue.length > 0 ? queue.values[0] : Infinity;
    return thing;
  }
}
