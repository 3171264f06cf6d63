import { IndexedHeap, NONE } from '../../base/indexed-heap.js';
import type { Room, SiteView } from '../../site/cache-policy.js';
import type { PinWatch } from '../../site/pins.js';

/**
 * Cached units by rising value, ties to the least recently requested.
 *
 * A value may rise unannounced: the heap holds lower bounds, and corrects one only when it comes to the top, so a
 * hit costs nothing here. A value that falls needs `update`. Pinned units wait aside until they are free.
 */
export class EvictionHeap {
  private readonly heap = new IndexedHeap();
  private readonly pinned: PinWatch;

  /** @param isExempt Whether `lowest` gives the unit although it is pinned. */
  constructor(
    private readonly cache: SiteView,
    protected readonly valueOfUnit: (unit: number) => number,
    private readonly tieOf: (unit: number) => number = (unit) => cache.lastRead(unit),
    private readonly isExempt?: (unit: number) => boolean,
  ) {
    this.pinned = cache.newPinWatch();
  }

  has(unit: number): boolean {
    return this.heap.has(unit) || this.pinned.has(unit);
  }

  /** Adds the unit, or ranks it anew. */
  update(unit: number): void {
    if (!this.pinned.has(unit)) this.heap.set(unit, this.valueOfUnit(unit), this.tieOf(unit));
  }

  /** Adds the unit. If it is pinned, its value is not worked out until it is free. */
  protected add(unit: number): void {
    if (this.cache.isPinned(unit) && !this.heap.has(unit)) this.pinned.add(unit);
    else this.update(unit);
  }

  remove(unit: number): void {
    this.heap.delete(unit);
    this.pinned.delete(unit);
  }

  clear(): void {
    this.heap.clear();
    this.pinned.clear();
  }

  /** For when any value may have fallen. */
  updateAll(): void {
    for (const unit of this.heap.contents()) this.update(unit);
  }

  /** The unpinned unit of lowest value, or NONE. */
  lowest(): number {
    const { heap, pinned } = this;
    for (let unit = pinned.takeFreed(); unit !== NONE; unit = pinned.takeFreed()) this.update(unit);
    for (let unit = heap.top; unit !== NONE; unit = heap.top) {
      if (this.cache.isPinned(unit) && !this.isExempt?.(unit)) {
        heap.delete(unit);
        pinned.add(unit);
        continue;
      }
      const value = this.valueOfUnit(unit);
      const tie = this.tieOf(unit);
      if (!(value > heap.topKey || (value === heap.topKey && tie > heap.topTie))) return unit;
      heap.set(unit, value, tie);
    }
    return NONE;
  }

  /** Takes victims from the lowest on, and drops them from the ranking. If `accept` refuses one, all stay. */
  fill(room: Room, accept?: (victim: number) => boolean): void {
    while (!room.enough) {
      const victim = this.lowest();
      if (victim === NONE || accept?.(victim) === false) {
        for (const spared of room.victims) this.update(spared);
        return;
      }
      this.heap.delete(victim);
      room.take(victim);
    }
  }
}
