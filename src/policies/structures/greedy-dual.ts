import type { CachePolicy, SiteView } from '../../site/cache-policy.js';
import { EvictionHeap } from './eviction-heap.js';

/**
 * The GreedyDual family of policies. A request sets a unit's value to its credit plus the inflation value L. Each
 * eviction raises L to the victim's value, so that units age without being updated. `requests` counts a unit's requests
 * since its admission.
 */
export function greedyDual(
  cache: SiteView,
  creditOf: (unit: number, requests: number) => number,
): CachePolicy {
  const value = new Float64Array(cache.unitCount);
  const requests = new Float64Array(cache.unitCount);
  const evictionHeap = new EvictionHeap(cache, (unit) => value[unit]);
  let inflation = 0;
  return {
    hit(unit) {
      const before = value[unit];
      value[unit] = inflation + creditOf(unit, ++requests[unit]);
      if (value[unit] < before) evictionHeap.update(unit);
    },
    admitted(unit) {
      value[unit] = inflation + creditOf(unit, (requests[unit] = 1));
      evictionHeap.update(unit);
    },
    evicted(unit) {
      // A unit that was pinned can have a value below the inflation, which must never decrease.
      inflation = Math.max(inflation, value[unit]);
    },
    makeRoom: (_, room) => evictionHeap.fill(room),
  };
}
