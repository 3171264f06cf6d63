import { sitePolicy } from './policy.js';
import { Ranking } from './structures/ranking.js';

export const lfu = sitePolicy({
  name: 'lfu',
  summary: 'Admit everything; evict the unit with the fewest requests since its admission',
  reference: '',
  options: {},
  create(cache) {
    const requests = new Float64Array(cache.unitCount);
    const ranking = new Ranking(cache, (unit) => requests[unit]);
    return {
      hit: (unit) => void requests[unit]++,
      admitted(unit) {
        requests[unit] = 1;
        ranking.update(unit);
      },
      makeRoom: (_, room) => ranking.fill(room),
    };
  },
});
