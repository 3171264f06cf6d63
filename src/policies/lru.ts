// LRU: admit every unit, and evict the least recently requested.
//
// No paper: a standard technique.
import { sitePolicy } from './policy.js';
import { TEXTBOOK } from './references.js';
import { UnitQueue } from './structures/unit-queue.js';

export const lru = sitePolicy({
  name: 'lru',
  summary: 'Admit everything; evict the least recently requested',
  reference: TEXTBOOK,
  options: {},
  create(cache) {
    const recency = new UnitQueue(cache);
    return {
      preload: (units) => recency.preload(units),
      hit: (unit) => recency.moveToNewest(unit),
      admitted: (unit) => recency.push(unit),
      makeRoom: (_, room) => recency.fill(room),
    };
  },
});
