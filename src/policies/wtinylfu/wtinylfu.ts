// W-TinyLFU. New units enter a small LRU window. A unit that leaves the window enters the main cache only if it is
// requested more often than the main cache's victim. The main cache is a segmented LRU: a hit moves a unit from
// probation to the protected segment, whose overflow returns to probation.
//
// Source: Einziger, Friedman and Manes (2017), "TinyLFU: A Highly Efficient Cache Admission Policy", ACM Transactions
// on Storage 13(4); after Caffeine's simulator.
import { NONE } from '../../base/indexed-heap.js';
import { option } from '../../base/options.js';
import type { CachePolicy, Room, SiteView } from '../../site/cache-policy.js';
import { sitePolicy } from '../policy.js';
import { EINZIGER } from '../references.js';
import { AgedCounts } from './aged-counts.js';
import { UnitQueue } from '../structures/unit-queue.js';

const PROTECTED_SHARE = 0.8;
const SAMPLES_PER_CACHED_UNIT = 10;

class WindowTinyLfu implements CachePolicy {
  private readonly window: UnitQueue;
  private readonly probation: UnitQueue;
  private readonly protected: UnitQueue;
  private readonly windowQuota: number;
  private readonly mainQuota: number;
  private readonly frequency: AgedCounts;

  constructor(
    private readonly cache: SiteView,
    windowShare: number,
  ) {
    [this.window, this.probation, this.protected] = UnitQueue.several(cache, 3);
    // Keep the capacity finite, so that the quotas of an unlimited cache are not NaN.
    const capacity = Math.min(cache.capacityBytes, Number.MAX_SAFE_INTEGER);
    this.windowQuota = Math.round(windowShare * capacity);
    this.mainQuota = capacity - this.windowQuota;
    const meanSize = cache.units.sizeBytes.reduce((total, size) => total + size, 0) / cache.unitCount;
    this.frequency = new AgedCounts(
      cache.unitCount,
      SAMPLES_PER_CACHED_UNIT * Math.ceil(capacity / meanSize),
    );
  }

  requested(unit: number): void {
    this.frequency.add(unit);
  }

  hit(unit: number): void {
    if (this.window.has(unit)) return this.window.moveToNewest(unit);
    (this.probation.has(unit) ? this.probation : this.protected).moveTo(this.protected, unit);
    while (this.protected.bytes > PROTECTED_SHARE * this.mainQuota) {
      this.protected.moveTo(this.probation, this.protected.oldest);
    }
  }

  makeRoom(unit: number, room: Room): void {
    const { window, probation, frequency } = this;
    const windowSpace = this.windowQuota - this.cache.sizeOf(unit);
    if (windowSpace < 0) return this.challengeMain(unit, room);
    while (!room.enough) {
      const segment = probation.oldestUnpinned() === NONE ? this.protected : probation;
      const victim = segment.oldestUnpinned();
      const candidate = window.bytes > windowSpace ? window.oldestUnpinned() : NONE;
      if (victim === NONE || (candidate !== NONE && frequency.of(candidate) <= frequency.of(victim))) {
        window.takeOldest(room);
      } else {
        segment.takeOldest(room);
        if (candidate !== NONE) window.moveTo(probation, candidate);
      }
    }
  }

  admitted(unit: number): void {
    const { cache, window, probation } = this;
    (cache.sizeOf(unit) > this.windowQuota ? probation : window).push(unit);
    while (window.bytes > this.windowQuota) {
      const candidate = window.oldestUnpinned();
      const mainSpace = this.mainQuota - probation.bytes - this.protected.bytes;
      if (candidate === NONE || cache.sizeOf(candidate) > mainSpace) return;
      window.moveTo(probation, candidate);
    }
  }

  /**
   * Admits a unit too large for the window straight to the main cache, but only if it is more frequent than every
   * victim.
   */
  private challengeMain(unit: number, room: Room): void {
    const { frequency, probation } = this;
    const beats = (victim: number): boolean => frequency.of(unit) > frequency.of(victim);
    if (probation.propose(room, beats)) this.protected.propose(room, beats);
    for (const victim of room.victims) {
      const segment = probation.has(victim) ? probation : this.protected;
      if (room.enough) segment.remove(victim);
      else segment.spare(victim);
    }
  }
}

export const wtinylfu = sitePolicy({
  name: 'wtinylfu',
  summary: 'W-TinyLFU: a small LRU window, then a main cache that admits by recent frequency',
  reference: `${EINZIGER}; after Caffeine's simulator`,
  options: { window: option.number('1%', "The window's share of the cache", { max: 1 }) },
  create: (cache, { window }) => new WindowTinyLfu(cache, window),
});
