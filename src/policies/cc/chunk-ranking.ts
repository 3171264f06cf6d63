import { IndexedHeap, NONE } from '../../base/indexed-heap.js';
import { preloadFloats, type IdBatch } from '../../base/preload.js';
import type { Room, SiteView } from '../../site/cache-policy.js';
import type { PinWatch } from '../../site/pins.js';
import type { Audience } from '../structures/audience.js';
import { BitSet } from './bit-set.js';

// Multipliers that pack four sort criteria into the heap's key and tie-breaker. The packing is exact up to 2^20 viewers
// and 2^17 chunks per title.
const ABOVE_ANY_SCORE = 2 ** 33;
const ABOVE_ANY_READ = 2 ** 36;

/**
 * CC's eviction order: fewest guaranteed hits first, then lowest title score, highest chunk number and oldest read.
 * When no title is cut into chunks, guaranteed hits are ignored.
 *
 * Guaranteed hits are non-decreasing along a title, so a title's worst unit is the last cached one that has as few as
 * its first cached one. The heap therefore holds titles, each keyed by a lower bound on its worst unit's rank, and a
 * bound is corrected when it reaches the top. A rank may increase without notice, but a decrease needs `unitFell` or
 * `titleFell`.
 */
export class ChunkRanking {
  private readonly titles = new IndexedHeap();
  /** The key that each title has in the heap. */
  private readonly boundKey: Float64Array;
  private readonly boundTie: Float64Array;
  /** The cached units, except those that were found pinned and moved to `pinned`. */
  private readonly ranked: BitSet;
  private readonly pinned: PinWatch;
  private readonly hitWeight: number;

  constructor(
    private readonly cache: SiteView,
    private readonly audience: Audience,
    private readonly scores: { orderKey(title: number): number },
  ) {
    const titleCount = cache.units.bytesPerSecond.length;
    this.boundKey = new Float64Array(titleCount).fill(Infinity);
    this.boundTie = new Float64Array(titleCount);
    this.ranked = new BitSet(cache.unitCount);
    this.pinned = cache.newPinWatch();
    this.hitWeight = cache.unitCount > titleCount ? ABOVE_ANY_SCORE : 0;
  }

  preload(units: IdBatch, titles: IdBatch): number {
    return this.ranked.preload(units) ^ preloadFloats(this.boundKey, titles);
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
    // The hits alone usually settle it, and the title's score is one more wait for memory.
    if (this.hitWeight * this.audience.guaranteedHits(unit) > this.boundKey[title]) return;
    const key = this.keyOf(unit);
    if (key > this.boundKey[title]) return;
    const tie = this.tieOf(unit);
    if (this.boundIsAbove(title, key, tie)) this.setBound(title, key, tie);
  }

  titleFell(title: number): void {
    const worst = this.worstOf(title);
    if (worst !== NONE) this.unitFell(worst);
  }

  /** Takes victims, worst first, as long as `unit` outranks them. If they do not free enough space, all are kept. */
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

  /**
   * Returns the title's worst unit if the title's bound equals that unit's rank. Otherwise corrects the bound and
   * returns NONE.
   */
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
      this.hitWeight * this.audience.guaranteedHits(unit) + this.scores.orderKey(this.cache.titleOf(unit))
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
