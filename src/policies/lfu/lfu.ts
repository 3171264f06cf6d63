// LFU: evict the least frequently requested unit, counting requests since its admission or in a sliding window.
//
// No paper: a standard technique.
import { option, optional } from '../../base/options.js';
import type { CachePolicy, SiteView } from '../../site/cache-policy.js';
import { sitePolicy } from '../policy.js';
import { TEXTBOOK } from '../references.js';
import { EvictionHeap } from '../structures/eviction-heap.js';
import { RequestWindow } from './request-window.js';

function sinceAdmission(cache: SiteView): CachePolicy {
  const requests = new Float64Array(cache.unitCount);
  const evictionHeap = new EvictionHeap(cache, (unit) => requests[unit]);
  return {
    hit: (unit) => void requests[unit]++,
    admitted(unit) {
      requests[unit] = 1;
      evictionHeap.update(unit);
    },
    makeRoom: (_, room) => evictionHeap.fill(room),
  };
}

function inWindow(cache: SiteView, seconds: number): CachePolicy {
  const window = new RequestWindow(cache.unitCount, seconds, (unit) => {
    if (cache.has(unit)) evictionHeap.update(unit);
  });
  const { counts } = window;
  const evictionHeap = new EvictionHeap(cache, (unit) => counts[unit]);
  return {
    requested: (unit) => window.record(unit, cache.now),
    admitted: (unit) => evictionHeap.update(unit),
    makeRoom: (unit, room) => evictionHeap.fill(room, (victim) => counts[victim] < counts[unit]),
  };
}

const window = option.duration(
  'off',
  'Count all requests in a sliding window this long, and admit only a unit with more than each victim',
  { above: 0 },
);

export const lfu = sitePolicy({
  name: 'lfu',
  summary: 'Evict the unit with the fewest requests since its admission, or in a sliding window',
  reference: TEXTBOOK,
  options: {
    window: optional(window),
  },
  create: (cache, { window }) => (window === undefined ? sinceAdmission(cache) : inWindow(cache, window)),
});
