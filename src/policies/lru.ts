import { sitePolicy } from './policy.js';
import { UnitList } from './structures/unit-list.js';

export const lru = sitePolicy({
  name: 'lru',
  summary: 'Admit everything; evict the least recently requested',
  reference: '',
  options: {},
  create(cache) {
    const recency = new UnitList(cache.unitCount);
    return {
      hit: (unit) => recency.moveToNewest(unit),
      admitted: (unit) => recency.push(unit),
      evicted: (unit) => recency.remove(unit),
      makeRoom: (_, room) => recency.fill(room),
    };
  },
});
