// ARC, the adaptive replacement cache. T1 holds the units requested once and T2 those requested again, both in LRU
// order. The ghost lists B1 and B2 remember what each has evicted. A miss found in B1 raises the target size p of T1,
// and a miss found in B2 lowers p. The paper counts equal pages; here lists are measured in bytes, and a miss moves p
// in proportion to the unit's size.
//
// Source: Megiddo and Modha (2003), "ARC: A Self-Tuning, Low Overhead Replacement Cache", USENIX FAST; after Caffeine's
// simulator.
import { NONE } from '../base/indexed-heap.js';
import type { CachePolicy, Room, SiteView } from '../site/cache-policy.js';
import { sitePolicy } from './policy.js';
import { MEGIDDO } from './references.js';
import { UnitQueue } from './structures/unit-queue.js';

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

class AdaptiveReplacement implements CachePolicy {
  private readonly t1: UnitQueue;
  private readonly t2: UnitQueue;
  private readonly b1: UnitQueue;
  private readonly b2: UnitQueue;
  /**
   * The greatest common divisor of the unit sizes. c and p are counted in these pages, so that equal sizes give exactly
   * the paper's algorithm.
   */
  private readonly page: number;
  private readonly c: number;
  private p = 0;
  /** The ghost list in which the unit being admitted was found, if any. */
  private foundIn: UnitQueue | undefined;

  constructor(private readonly cache: SiteView) {
    [this.t1, this.t2, this.b1, this.b2] = UnitQueue.several(cache, 4);
    this.page = cache.units.sizeBytes.reduce(greatestCommonDivisor, 0);
    this.c = Math.floor(cache.capacityBytes / this.page);
  }

  hit(unit: number): void {
    (this.t1.has(unit) ? this.t1 : this.t2).moveTo(this.t2, unit);
  }

  makeRoom(unit: number, room: Room): void {
    const { t1, t2, b1, b2 } = this;
    this.adapt(unit);
    while (!room.enough) {
      const pages = t1.bytes / this.page;
      const overTarget = pages > this.p || (pages === this.p && this.foundIn === b2);
      const fromT1 = overTarget ? t1.oldestUnpinned() !== NONE : t2.oldestUnpinned() === NONE;
      if (fromT1) b1.push(t1.takeOldest(room));
      else b2.push(t2.takeOldest(room));
    }
  }

  admitted(unit: number): void {
    const { t1, t2, b1, b2 } = this;
    this.adapt(unit);
    (this.foundIn ? t2 : t1).push(unit);
    this.foundIn = undefined;
    const capacity = this.c * this.page;
    while (t1.bytes + b1.bytes > capacity) b1.remove(b1.oldest);
    while (t1.bytes + b1.bytes + t2.bytes + b2.bytes > 2 * capacity) b2.remove(b2.oldest);
  }

  /**
   * Adapts p after a ghost hit. Called only once the unit is certain to be stored, so that misses blocked by pins do
   * not move p repeatedly.
   */
  private adapt(unit: number): void {
    const { b1, b2 } = this;
    if (!b1.has(unit) && !b2.has(unit)) return;
    const pages = this.cache.sizeOf(unit) / this.page;
    this.foundIn = b1.has(unit) ? b1 : b2;
    if (this.foundIn === b1) this.p = Math.min(this.c, this.p + pages * Math.max(1, b2.bytes / b1.bytes));
    else this.p = Math.max(0, this.p - pages * Math.max(1, b1.bytes / b2.bytes));
    this.foundIn.remove(unit);
  }
}

export const arc = sitePolicy({
  name: 'arc',
  summary: 'Adaptive replacement: shift space between units requested once and units requested again',
  reference: `${MEGIDDO}; after Caffeine's simulator`,
  options: {},
  create: (cache) => new AdaptiveReplacement(cache),
});
