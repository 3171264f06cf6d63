import { NONE } from '../../base/indexed-heap.js';
import type { SiteView } from '../../site/cache-policy.js';
import { Ranking } from './ranking.js';
import { UnitList } from './unit-list.js';

/**
 * A ranking for values that all change often, are never negative, and are 0 for many cold units. It ranks the
 * cache from the least recently requested on, and only as far as the first 0: nothing later can come before that.
 */
export class RecencyScan extends Ranking {
  private readonly recency: UnitList;
  /** The oldest unit not yet ranked. */
  private cursor = NONE;

  constructor(cache: SiteView, valueOf: (unit: number) => number) {
    super(cache, valueOf);
    this.recency = new UnitList(cache.unitCount);
  }

  /** Every value may have changed. */
  restart(): void {
    this.clear();
    this.cursor = this.recency.oldest;
  }

  /** Adds a unit that has just been requested. */
  push(unit: number): void {
    this.recency.push(unit);
    if (this.cursor === NONE) this.cursor = unit;
  }

  override remove(unit: number): void {
    super.remove(unit);
    if (this.cursor === unit) this.cursor = this.recency.after(unit);
    this.recency.remove(unit);
  }

  override lowest(): number {
    for (;;) {
      const lowest = super.lowest();
      if (this.cursor === NONE || (lowest !== NONE && this.valueOfUnit(lowest) === 0)) return lowest;
      this.rankToNextZero();
    }
  }

  private rankToNextZero(): void {
    while (this.cursor !== NONE) {
      const unit = this.cursor;
      this.cursor = this.recency.after(unit);
      this.update(unit);
      if (this.valueOfUnit(unit) === 0) return;
    }
  }
}
