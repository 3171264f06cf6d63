import { NONE } from '../../base/indexed-heap.js';
import type { SiteView } from '../../site/cache-policy.js';
import type { PinWatch } from '../../site/pins.js';

/**
 * The cached units, from which eviction candidates are drawn at random. A pinned unit that is drawn is set aside until
 * it is unpinned, so that a draw stays cheap when most of the cache is pinned.
 */
export class UnitPool {
  private readonly units: number[] = [];
  /** By unit: its index in `units`, or NONE. */
  private readonly slots: Int32Array;
  private readonly pinned: PinWatch;

  constructor(private readonly cache: SiteView) {
    this.slots = new Int32Array(cache.unitCount).fill(NONE);
    this.pinned = cache.newPinWatch();
  }

  add(unit: number): void {
    this.slots[unit] = this.units.push(unit) - 1;
  }

  remove(unit: number): void {
    const { units, slots } = this;
    const last = units.pop()!;
    if (last !== unit) units[(slots[last] = slots[unit])] = last;
    slots[unit] = NONE;
  }

  /** Puts back the units that are no longer pinned. Call this before a round of draws. */
  restoreUnpinned(): void {
    for (let unit; (unit = this.pinned.takeFreed()) !== NONE;) this.add(unit);
  }

  /** Whether the unit is in the pool and not pinned. */
  offers(unit: number): boolean {
    return this.slots[unit] !== NONE && !this.cache.isPinned(unit);
  }

  /** A uniform draw, with replacement, among the unpinned units. There must be one. */
  draw(): number {
    const { units, cache } = this;
    for (;;) {
      const unit = units[Math.floor(cache.random() * units.length)];
      if (!cache.isPinned(unit)) return unit;
      this.remove(unit);
      this.pinned.add(unit);
    }
  }
}
