import FlatQueue from 'flatqueue';
import { Slots } from '../base/slots.js';
import type { Member } from './flow.js';

/**
 * The members of a flow class, by the ascending service mark at which they are due. The queue holds only numbers,
 * since a backlog can put millions in it, and the garbage collector would have to note each object that it moves.
 */
export class FinishTags {
  /** The lowest mark; Infinity when there is none. */
  next = Infinity;
  size = 0;
  private readonly queue = new FlatQueue<number>();
  /** A deleted member leaves null in its slot, until its mark comes to the top of the queue. */
  private readonly members = new Slots<Member | null>();

  /** There must be one. */
  get top(): Member {
    return this.members.get(this.queue.peek()!)!;
  }

  push(member: Member, mark: number): void {
    this.queue.push((member.markSlot = this.members.add(member)), mark);
    this.size++;
    if (mark < this.next) this.next = mark;
  }

  delete(member: Member): void {
    const { queue, members } = this;
    members.set(member.markSlot, null);
    this.size--;
    while (queue.length > 0 && members.get(queue.ids[0]) === null) members.remove(queue.pop()!);
    this.next = queue.length > 0 ? queue.values[0] : Infinity;
  }
}
