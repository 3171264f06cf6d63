/** Allocates dense ids from a free list: a released id is reused before a new one, so arrays by id stay small. */
export class IdPool {
  private readonly free: number[] = [];

  /** @param next The lowest id. */
  constructor(private next = 0) {}

  acquire(): number {
    return this.free.pop() ?? this.next++;
  }

  release(id: number): void {
    this.free.push(id);
  }
}

/** Stores objects under dense ids (slots), so that typed arrays and numeric queues can refer to them. */
export class Slots<T> {
  /** Slot 0 stays empty, so that 0 can mean "no object". */
  private readonly items: (T | undefined)[] = [undefined];
  private readonly ids = new IdPool(1);

  get(slot: number): T | undefined {
    return this.items[slot];
  }

  add(item: T): number {
    const slot = this.ids.acquire();
    this.items[slot] = item;
    return slot;
  }

  set(slot: number, item: T): void {
    this.items[slot] = item;
  }

  remove(slot: number): T {
    const item = this.items[slot]!;
    this.items[slot] = undefined;
    this.ids.release(slot);
    return item;
  }
}

/** A free list of objects, so that short-lived ones need no allocation. The caller must set every field of one that it takes. */
export class ObjectPool<T> {
  private readonly spare: T[] = [];

  constructor(private readonly create: () => T) {}

  take(): T {
    return this.spare.pop() ?? this.create();
  }

  give(item: T): void {
    this.spare.push(item);
  }
}
