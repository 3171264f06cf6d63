/** Something that has a next event. */
export interface Due {
  /** Breaks ties between equal times. */
  readonly id: number;
  readonly dueAt: number;
  /** Its index in the queue's heap, or -1. */
  place: number;
}

function precedes(x: Due, y: Due): boolean {
  return x.dueAt < y.dueAt || (x.dueAt === y.dueAt && x.id < y.id);
}

/**
 * A binary min-heap of flow classes, by the time of their next event. Every change of rate updates it. It moves one
 * reference for each level, where an `IndexedHeap` updates four arrays.
 */
export class DueQueue<T extends Due> {
  /** The earliest time, or Infinity when the queue is empty. */
  nextTime = Infinity;
  size = 0;
  private readonly heap: (T | undefined)[] = [undefined];

  get top(): T {
    return this.heap[0]!;
  }

  /** Adds an item, or moves it after its time has changed. */
  update(item: T): void {
    this.settle(item, item.place < 0 ? this.size++ : item.place);
  }

  delete(item: T): void {
    const { place } = item;
    if (place < 0) return;
    const last = this.heap[--this.size]!;
    item.place = -1;
    if (last !== item) this.settle(last, place);
    else if (place === 0) this.nextTime = Infinity;
  }

  /** Sifts the hole at `from` up or down to where the item belongs, and puts the item there. */
  private settle(item: T, from: number): void {
    const { heap, size } = this;
    let place = from;
    while (place > 0) {
      const parent = heap[(place - 1) >> 1]!;
      if (!precedes(item, parent)) break;
      heap[(parent.place = place)] = parent;
      place = (place - 1) >> 1;
    }
    for (let left = 2 * place + 1; place >= from && left < size; left = 2 * place + 1) {
      const child = left + 1 < size && precedes(heap[left + 1]!, heap[left]!) ? heap[left + 1]! : heap[left]!;
      if (!precedes(child, item)) break;
      const next = child.place;
      heap[(child.place = place)] = child;
      place = next;
    }
    heap[(item.place = place)] = item;
    this.nextTime = heap[0]!.dueAt;
  }
}
