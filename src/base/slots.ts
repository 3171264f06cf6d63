/** Gives objects dense ids for as long as they are kept, so that numbers can stand for them. */
export class Slots<T> {
  /** Slot 0 stays empty, to stand for none. */
  private readonly things: (T | undefined)[] = [undefined];
  private readonly free: number[] = [];

  get(slot: number): T | undefined {
    return this.things[slot];
  }

  add(thing: T): number {
    const slot = this.free.pop() ?? this.things.length;
    this.things[slot] = thing;
    return slot;
  }

  set(slot: number, thing: T): void {
    this.things[slot] = thing;
  }

  remove(slot: number): T {
    const thing = this.things[slot]!;
    this.things[slot] = undefined;
    this.free.push(slot);
    return thing;
  }
}
