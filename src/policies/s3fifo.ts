// S3-FIFO, which uses three FIFO queues. New units enter the small queue. They reach the main queue after two hits
// there, or on a miss while the ghost queue still remembers their eviction. Each hit in the main queue earns one
// reinsertion, up to three.
//
// Source: Yang, Zhang, Qiu, Yue and Vinayak (2023), "FIFO queues are all you need for cache eviction", ACM SOSP; as
// implemented in libCacheSim.
import { NONE } from '../base/indexed-heap.js';
import { option } from '../base/options.js';
import type { CachePolicy, Room, SiteView } from '../site/cache-policy.js';
import { sitePolicy } from './policy.js';
import { YANG } from './references.js';
import { UnitQueue } from './structures/unit-queue.js';

const HITS_TO_PROMOTE = 2;
const MAX_HITS = 3;

class S3Fifo implements CachePolicy {
  private readonly small: UnitQueue;
  private readonly main: UnitQueue;
  private readonly ghost: UnitQueue;
  private readonly smallQuota: number;
  private readonly ghostQuota: number;
  private readonly hits: Uint8Array;
  /** The unit being admitted, if it was found in the ghost queue. */
  private returning = NONE;

  constructor(
    private readonly cache: SiteView,
    smallShare: number,
  ) {
    this.small = new UnitQueue(cache, undefined, (unit) => this.hits[unit] >= HITS_TO_PROMOTE);
    this.main = new UnitQueue(cache, this.small);
    this.ghost = new UnitQueue(cache, this.main);
    this.smallQuota = Math.trunc(smallShare * cache.capacityBytes);
    this.ghostQuota = Math.trunc((1 - smallShare) * cache.capacityBytes);
    this.hits = new Uint8Array(cache.unitCount);
  }

  hit(unit: number): void {
    // A branch on the count would be hard to predict.
    const before = this.hits[unit];
    this.hits[unit] = before + Number(before < MAX_HITS);
    if (this.small.hasPassedAny && before + 1 === HITS_TO_PROMOTE) this.small.reconsider(unit);
  }

  admits(unit: number): boolean {
    return this.cache.sizeOf(unit) < this.smallQuota;
  }

  makeRoom(unit: number, room: Room): void {
    const mainQuota = this.cache.capacityBytes - this.smallQuota;
    this.checkGhost(unit);
    while (!room.enough) {
      if (this.main.bytes > mainQuota && this.takeFromMain(room)) continue;
      if (!this.takeFromSmall(room)) this.takeFromMain(room);
    }
  }

  admitted(unit: number): void {
    this.checkGhost(unit);
    this.hits[unit] = 0;
    (this.returning === unit ? this.main : this.small).push(unit);
    this.returning = NONE;
  }

  /** Looks the unit up in the ghost queue. This must precede any eviction, which could push the unit's entry out. */
  private checkGhost(unit: number): void {
    if (!this.ghost.has(unit)) return;
    this.ghost.remove(unit);
    this.returning = unit;
  }

  /** Pinned units are promoted like any other, or the most watched would never leave the small queue. */
  private takeFromSmall(room: Room): boolean {
    const { small, main, ghost, hits } = this;
    for (
      let unit;
      (unit = small.oldestUnpinned()) !== NONE && hits[unit] >= HITS_TO_PROMOTE;
      hits[unit] = 0
    ) {
      small.moveTo(main, unit);
    }
    const victim = small.takeOldest(room);
    if (victim === NONE) return false;
    ghost.push(victim);
    while (ghost.bytes > this.ghostQuota) ghost.remove(ghost.oldest);
    return true;
  }

  private takeFromMain(room: Room): boolean {
    const { main, hits } = this;
    for (let unit; (unit = main.oldestUnpinned()) !== NONE && hits[unit] > 0; hits[unit]--) {
      main.moveToNewest(unit);
    }
    return main.takeOldest(room) !== NONE;
  }
}

export const s3fifo = sitePolicy({
  name: 's3fifo',
  summary:
    'S3-FIFO: a small queue weeds out units that are not requested again before they reach the main one',
  reference: `${YANG}; as implemented in libCacheSim`,
  options: {
    small: option.number('10%', "The small queue's share of the cache. Only smaller units are stored", {
      above: 0,
      max: 1,
    }),
  },
  create: (cache, { small }) => new S3Fifo(cache, small),
});
