// SIEVE. A hit sets a unit's visited bit. A hand moves from the oldest unit to the newest and wraps round, clearing
// bits, and evicts the first unit whose bit is clear. Survivors keep their places, so the hand reaches new units sooner
// than popular ones.
//
// Source: Zhang, Yang, Yue, Vigfusson and Rashmi (2024), "SIEVE is Simpler than LRU: an Efficient Turn-Key Eviction
// Algorithm for Web Caches", USENIX NSDI; as implemented in libCacheSim.
import { NONE } from '../base/indexed-heap.js';
import type { CachePolicy, Room, SiteView } from '../site/cache-policy.js';
import { sitePolicy } from './policy.js';
import { ZHANG } from './references.js';
import { UnitList } from './structures/unit-list.js';

class Sieve implements CachePolicy {
  private readonly queue: UnitList;
  private readonly visited: Uint8Array;
  private hand = NONE;

  constructor({ unitCount }: SiteView) {
    this.queue = new UnitList(unitCount);
    this.visited = new Uint8Array(unitCount);
  }

  hit(unit: number): void {
    this.visited[unit] = 1;
  }

  admitted(unit: number): void {
    this.queue.push(unit);
  }

  makeRoom(_: number, room: Room): void {
    const { queue, visited } = this;
    // The loop ends: two laps reach every unpinned unit, and those are known to free enough space.
    while (!room.enough) {
      const unit = this.hand === NONE ? queue.oldest : this.hand;
      this.hand = queue.after(unit);
      if (visited[unit]) visited[unit] = 0;
      else if (room.take(unit)) queue.remove(unit);
    }
  }
}

export const sieve = sitePolicy({
  name: 'sieve',
  summary: 'Admit everything; a circling hand evicts the first unit with no hit since it last passed',
  reference: `${ZHANG}; as implemented in libCacheSim`,
  options: {},
  create: (cache) => new Sieve(cache),
});
