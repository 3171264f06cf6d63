import { IndexedHeap, NONE } from '../../base/indexed-heap.js';
import type { Room, SiteView } from '../../site/cache-policy.js';
import type { PinWatch } from '../../site/pins.js';

/**
 * An eviction heap: cached units by ascending value and, on a tie, least recently requested first.
 *
 * A value may increase without notice: the heap holds lower bounds, and corrects one only when it reaches the top, so a
 * hit costs nothing here. A value that decreases needs `update`. Pinned units are set aside until they are unpinned.
 */
export class EvictionHeap {
  private readonly heap = new IndexedHeap();
  private readonly pinned: PinWatch;

  /** @param isExempt Whether `lowest` may return a unit even though it is pinned. */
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

  /** Adds the unit, or recomputes its value. */
  update(unit: number): void {
    if (!this.pinned.has(unit)) this.heap.set(unit, this.valueOfUnit(unit), this.tieOf(unit));
  }

  /** Adds the unit. A pinned unit's value is not computed until the unit is unpinned. */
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

  /** Recomputes every value. Call this when any value may have decreased. */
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

  /** Takes victims, lowest value first, and removes them from the heap. If `accept` refuses one, all are put back. */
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
