import { IndexedHeap, NONE } from '../../base/indexed-heap.js';
import type { Room, SiteView } from '../../site/cache-policy.js';
import type { PinWatch } from '../../site/pins.js';
import type { Audience } from './audience.js';
import { BitSet } from './bit-set.js';

// Four criteria share the heap's two doubles. That is exact up to 2^20 viewers and 2^17 chunks of one title.
const ABOVE_ANY_STANDING = 2 ** 33;
const ABOVE_ANY_READ = 2 ** 36;

/**
 * Cached units from the worst on: by fewest guaranteed hits, lowest standing of the title, highest chunk number and
 * oldest read. Where no title is cut into chunks, guaranteed hits play no part.
 *
 * Guaranteed hits never fall along a title, so its worst unit is the last one before the first viewer who is beyond
 * its first. The heap therefore holds titles, each under a lower bound of its worst unit's rank, and corrects a bound
 * when it comes to the top. A rank may rise unannounced; one that falls needs `unitFell` or `titleFell`.
 */
export class ChunkRanking {
  private readonly titles = new IndexedHeap();
  /** The key that each title has in the heap. */
  private readonly boundKey: Float64Array;
  private readonly boundTie: Float64Array;
  /** The cached units, less those that were found pinned and wait aside. */
  private readonly ranked: BitSet;
  private readonly pinned: PinWatch;
  private readonly hitWeight: number;

  constructor(
    private readonly cache: SiteView,
    private readonly audience: Audience,
    private readonly scores: { standing(title: number): number },
  ) {
    const titleCount = cache.units.bytesPerSecond.length;
    this.boundKey = new Float64Array(titleCount).fill(Infinity);
    this.boundTie = new Float64Array(titleCount);
    this.ranked = new BitSet(cache.unitCount);
    this.pinned = cache.newPinWatch();
    this.hitWeight = cache.unitCount > titleCount ? ABOVE_ANY_STANDING : 0;
  }

  add(unit: number): void {
    this.ranked.add(unit);
    this.unitFell(unit);
  }

  remove(unit: number): void {
    this.ranked.delete(unit);
    this.pinned.delete(unit);
  }

  unitFell(unit: number): void {
    if (!this.ranked.has(unit)) return;
    const title = this.cache.titleOf(unit);
    const key = this.keyOf(unit);
    if (key > this.boundKey[title]) return;
    const tie = this.tieOf(unit);
    if (this.boundIsAbove(title, key, tie)) this.setBound(title, key, tie);
  }

  titleFell(title: number): void {
    const worst = this.worstOf(title);
    if (worst !== NONE) this.unitFell(worst);
  }

  /** Takes victims from the worst on, as long as `unit` outranks them. If they are not enough, all stay. */
  fill(unit: number, room: Room): void {
    const { pinned } = this;
    for (let freed = pinned.takeFreed(); freed !== NONE; freed = pinned.takeFreed()) this.add(freed);
    const key = this.keyOf(unit);
    const tie = this.tieOf(unit);
    while (!room.enough) {
      const title = this.titles.top;
      if (title === NONE || this.boundIsAbove(title, key, tie)) {
        for (const spared of room.victims) this.add(spared);
        return;
      }
      const victim = this.confirmBound(title);
      if (victim === NONE) continue;
      this.ranked.delete(victim);
      if (!room.take(victim)) pinned.add(victim);
    }
  }

  /** The title's worst unit if the bound is its rank. Otherwise NONE, and the bound is put right. */
  private confirmBound(title: number): number {
    const worst = this.worstOf(title);
    if (worst === NONE) {
      this.titles.delete(title);
      this.boundKey[title] = Infinity;
      return NONE;
    }
    const key = this.keyOf(worst);
    const tie = this.tieOf(worst);
    if (key === this.boundKey[title] && tie === this.boundTie[title]) return worst;
    this.setBound(title, key, tie);
    return NONE;
  }

  private worstOf(title: number): number {
    const { first } = this.cache.units;
    const earliest = this.ranked.firstIn(first[title], first[title + 1]);
    return earliest === NONE ? NONE : this.ranked.lastBelow(this.audience.nextRise(earliest));
  }

  private keyOf(unit: number): number {
    return (
      this.hitWeight * this.audience.guaranteedHits(unit) + this.scores.standing(this.cache.titleOf(unit))
    );
  }

  private tieOf(unit: number): number {
    return this.cache.lastRead(unit) - ABOVE_ANY_READ * this.cache.chunkOf(unit);
  }

  private boundIsAbove(title: number, key: number, tie: number): boolean {
    return this.boundKey[title] > key || (this.boundKey[title] === key && this.boundTie[title] > tie);
  }

  private setBound(title: number, key: number, tie: number): void {
    this.boundKey[title] = key;
    this.boundTie[title] = tie;
    this.titles.set(title, key, tie);
  }
}
