import FlatQueue from 'flatqueue';
import { Slots } from '../base/id-pool.js';
import type { Member } from './flow.js';

/**
 * A priority queue of a flow class's members by finish tag: the virtual time at which each is due. The queue holds only
 * numbers, since a backlog can put millions of entries in it, and moving object references would burden the garbage
 * collector.
 */
export class FinishTags {
  /** The lowest finish tag, or Infinity when the queue is empty. */
  next = Infinity;
  size = 0;
  private readonly queue = new FlatQueue<number>();
  /** Deletion is lazy: a deleted member leaves null in its slot until its tag reaches the top of the queue. */
  private readonly members = new Slots<Member | null>();

  /** The member with the lowest finish tag. The queue must not be empty. */
  get top(): Member {
    return this.members.get(this.queue.peek()!)!;
  }

  push(member: Member, tag: number): void {
    this.queue.push((member.tagSlot = this.members.add(member)), tag);
    this.size++;
    if (tag < this.next) this.next = tag;
  }

  delete(member: Member): void {
    const { queue, members } = this;
    members.set(member.tagSlot, null);
    this.size--;
    while (queue.length > 0 && members.get(queue.ids[0]) === null) members.remove(queue.pop()!);
    this.next = queue.length > 0 ? queue.values[0] : Infinity;
  }
}
