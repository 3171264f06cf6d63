import type { Member } from './flow.js';

/** A binary min-heap of a flow class's members by finish tag: the virtual time at which each is due. */
export class FinishTags {
  /** The lowest finish tag, or Infinity when there is none. */
  next = Infinity;
  /** The number of members. */
  size = 0;
  /** Deletion is lazy: the entry of a deleted member stays until it reaches the top. */
  private length = 0;
  private readonly tags = [NaN];
  private readonly members: (Member | undefined)[] = [undefined];

  /** @param owner The flow class. */
  constructor(private readonly owner: object) {}

  /** The member with the lowest finish tag. There must be one. */
  get top(): Member {
    return this.members[0]!;
  }

  /** Adds a member by its `tag`. */
  push(member: Member): void {
    const { tags, members } = this;
    const { tag } = member;
    let place = this.length++;
    while (place > 0) {
      const parent = (place - 1) >> 1;
      if (tag >= tags[parent]) break;
      members[place] = members[parent];
      tags[place] = tags[parent];
      place = parent;
    }
    members[place] = member;
    tags[place] = tag;
    this.size++;
    if (tag < this.next) this.next = tag;
  }

  delete(member: Member): void {
    const { tags, members } = this;
    member.tag = NaN;
    this.size--;
    while (this.length > 0 && !(members[0]!.tag === tags[0] && members[0]!.flowClass === this.owner))
      this.pop();
    this.next = this.length > 0 ? tags[0] : Infinity;
  }

  private pop(): void {
    const { tags, members } = this;
    const length = --this.length;
    const member = members[length];
    const tag = tags[length];
    members[length] = undefined;
    if (length === 0) return;
    let place = 0;
    for (let left = 1; left < length; left = 2 * place + 1) {
      const child = left + 1 < length ? left + +(tags[left + 1] < tags[left]) : left;
      if (tags[child] >= tag) break;
      members[place] = members[child];
      tags[place] = tags[child];
      place = child;
    }
    members[place] = member;
    tags[place] = tag;
  }
}
