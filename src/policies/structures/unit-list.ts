import { NONE } from '../../base/indexed-heap.js';
import type { Room } from '../../site/cache-policy.js';

/** Units from oldest to newest, linked through typed arrays. */
export class UnitList {
  oldest = NONE;
  newest = NONE;
  private readonly olderOf: Int32Array;
  private readonly newerOf: Int32Array;

  /** A list can share its memory with a `sibling` that never holds the same unit. */
  constructor(unitCount: number, sibling?: UnitList) {
    this.olderOf = sibling?.olderOf ?? new Int32Array(unitCount);
    this.newerOf = sibling?.newerOf ?? new Int32Array(unitCount);
  }

  /** The next unit towards the newest, or NONE. */
  after(unit: number): number {
    return this.newerOf[unit];
  }

  push(unit: number): void {
    this.olderOf[unit] = this.newest;
    this.newerOf[unit] = NONE;
    if (this.newest === NONE) this.oldest = unit;
    else this.newerOf[this.newest] = unit;
    this.newest = unit;
  }

  remove(unit: number): void {
    const older = this.olderOf[unit];
    const newer = this.newerOf[unit];
    if (older === NONE) this.oldest = newer;
    else this.newerOf[older] = newer;
    if (newer === NONE) this.newest = older;
    else this.olderOf[newer] = older;
  }

  moveToNewest(unit: number): void {
    this.remove(unit);
    this.push(unit);
  }

  /** Takes victims from the oldest on. */
  fill(room: Room): void {
    for (let unit = this.oldest; unit !== NONE && !room.enough; unit = this.after(unit)) room.take(unit);
  }
}
