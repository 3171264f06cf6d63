import { NONE } from '../../base/indexed-heap.js';
import type { SiteView } from '../../site/cache-policy.js';
import { EvictionHeap } from '../structures/eviction-heap.js';
import { UnitList } from '../structures/unit-list.js';

/**
 * A ranking for values that all change often, are never negative, and are 0 for many cold units. It looks for cold
 * units from the least recently requested on, and stops at the first: nothing can come before that. The others are
 * valued only when no cold unit is left.
 */
export class RecencyScan extends EvictionHeap {
  private readonly recency: UnitList;
  /** The cold units before the one cursor are ranked, and the others before the other. */
  private coldCursor = NONE;
  private warmCursor = NONE;

  /** @param isCold A cheap test of whether the value is 0. Only `restart` may turn it true. */
  constructor(
    cache: SiteView,
    valueOf: (unit: number) => number,
    private readonly isCold: (unit: number) => boolean,
  ) {
    super(cache, (unit) => (isCold(unit) ? 0 : valueOf(unit)));
    this.recency = new UnitList(cache.unitCount);
  }

  /** Every value may have changed. */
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
