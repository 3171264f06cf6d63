import { NONE } from '../../base/indexed-heap.js';
import { preloadFrom, type IdBatch } from '../../base/preload.js';

const OLDER = 0;
const NEWER = 1;

/** A doubly linked list of units from oldest to newest, stored in a typed array. */
export class UnitList {
  oldest = NONE;
  newest = NONE;
  /** Each unit's two neighbours, stored side by side to share a cache line. */
  private readonly links: Int32Array;

  /** A list can share its memory with a `sibling` that never holds the same unit. */
  constructor(unitCount: number, sibling?: UnitList) {
    this.links = sibling?.links ?? new Int32Array(2 * unitCount);
  }

  /** The next unit towards the newest, or NONE. */
  after(unit: number): number {
    return this.links[2 * unit + NEWER];
  }

  preload(units: IdBatch): number {
    return preloadFrom(this.links, units, 2);
  }

  push(unit: number): void {
    this.links[2 * unit + OLDER] = this.newest;
    this.links[2 * unit + NEWER] = NONE;
    if (this.newest === NONE) this.oldest = unit;
    else this.links[2 * this.newest + NEWER] = unit;
    this.newest = unit;
  }

  /** Makes a member the newest. It must not be the oldest. */
  protected moveFromWithin(unit: number): void {
    const { links, newest } = this;
    if (unit === newest) return;
    const older = links[2 * unit + OLDER];
    const newer = links[2 * unit + NEWER];
    links[2 * older + NEWER] = newer;
    links[2 * newer + OLDER] = older;
    links[2 * newest + NEWER] = unit;
    links[2 * unit + OLDER] = newest;
    links[2 * unit + NEWER] = NONE;
    this.newest = unit;
  }

  remove(unit: number): void {
    const older = this.links[2 * unit + OLDER];
    const newer = this.links[2 * unit + NEWER];
    if (older === NONE) this.oldest = newer;
    else this.links[2 * older + NEWER] = newer;
    if (newer === NONE) this.newest = older;
    else this.links[2 * newer + OLDER] = older;
  }
}
