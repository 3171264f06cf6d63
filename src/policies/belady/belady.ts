// Belady's offline algorithm (MIN): evict the unit whose next read at this site is furthest away. With equal sizes and
// no pins, no policy has fewer misses at a site. When sizes differ it is not a bound, since one large unit can displace
// many small ones.
//
// Source: Belady (1966), "A study of replacement algorithms for a virtual-storage computer", IBM Systems Journal 5(2).
import { option } from '../../base/options.js';
import type { PolicyDefinition } from '../policy.js';
import { BELADY } from '../references.js';
import { NextReads } from './next-reads.js';
import { EvictionHeap } from '../structures/eviction-heap.js';

const OPTIONS = {
  bypass: option.toggle(true, 'Whether to decline a unit unless it is read again before each of its victims'),
};

export const belady: PolicyDefinition<typeof OPTIONS> = {
  name: 'belady',
  summary: 'Offline: evict the unit whose next read is furthest away. Not a bound when sizes differ',
  reference: BELADY,
  options: OPTIONS,
  offline: true,
  needsOwnViewers: true,
  start:
    ({ bypass }, { units, future }) =>
    (cache) => {
      const next = new NextReads(units, future!.reads, cache.site);
      const evictionHeap = new EvictionHeap(
        cache,
        (unit) => -next.time[unit],
        (unit) => (next.time[unit] === Infinity ? cache.lastRead(unit) : -next.turn[unit]),
      );
      future!.onEarlyEnd(({ site, viewing, unit }) => {
        if (site !== cache.site) return;
        for (const unread of next.cancel(viewing, unit)) if (cache.has(unread)) evictionHeap.update(unread);
      });
      return {
        requested: (unit) => next.advance(unit),
        hit: (unit) => evictionHeap.update(unit),
        admitted: (unit) => evictionHeap.update(unit),
        makeRoom: (unit, room) => evictionHeap.fill(room, (victim) => !bypass || next.isSooner(unit, victim)),
      };
    },
};
