import { NONE } from '../../base/indexed-heap.js';
import type { SiteView } from '../../site/cache-policy.js';
import { EvictionHeap } from '../structures/eviction-heap.js';
import { UnitList } from '../structures/unit-list.js';

/**
 * An eviction heap, filled lazily, for non-negative values that change often and are 0 for many "cold" units. It scans
 * from the least recently requested unit and stops at the first cold one, which must be the lowest. The other, "warm"
 * units are evaluated only when no cold unit is left.
 */
export class RecencyScan extends EvictionHeap {
  private readonly recency: UnitList;
  /**
   * Positions in the recency list. Every cold unit older than `coldCursor` is in the heap, as is every warm unit older
   * than `warmCursor`.
   */
  private coldCursor = NONE;
  private warmCursor = NONE;

  /**
   * @param isCold A cheap test of whether a unit's value is 0. Call `restart` whenever a warm unit may have turned
   * cold.
   */
  constructor(
    cache: SiteView,
    valueOf: (unit: number) => number,
    private readonly isCold: (unit: number) => boolean,
  ) {
    super(cache, (unit) => (isCold(unit) ? 0 : valueOf(unit)));
    this.recency = new UnitList(cache.unitCount);
  }

  /** Empties the heap and rewinds the scan. Call this when every value may have changed. */
  restart(): void {
    this.clear();
    this.coldCursor = this.warmCursor = this.recency.oldest;
  }

  /** Adds a unit that has just been requested. */
  push(unit: number): void {
    this.recency.push(unit);
    if (this.coldCursor === NONE) this.coldCursor = unit;
    if (this.warmCursor === NONE) this.warmCursor = unit;
  }

  override remove(unit: number): void {
    super.remove(unit);
    if (this.coldCursor === unit) this.coldCursor = this.recency.after(unit);
    if (this.warmCursor === unit) this.warmCursor = this.recency.after(unit);
    this.recency.remove(unit);
  }

  override lowest(): number {
    for (;;) {
      const lowest = super.lowest();
      if (lowest !== NONE && this.isCold(lowest)) return lowest;
      if (this.coldCursor !== NONE) this.rankNextCold();
      else if (this.warmCursor !== NONE) this.rankAllWarm();
      else return lowest;
    }
  }

  private rankNextCold(): void {
    const { recency, isCold } = this;
    let unit = this.coldCursor;
    while (unit !== NONE && !isCold(unit)) unit = recency.after(unit);
    if (unit !== NONE) this.add(unit);
    this.coldCursor = unit === NONE ? NONE : recency.after(unit);
  }

  private rankAllWarm(): void {
    for (let unit = this.warmCursor; unit !== NONE; unit = this.recency.after(unit)) {
      if (!this.isCold(unit)) this.add(unit);
    }
    this.warmCursor = NONE;
  }
}
