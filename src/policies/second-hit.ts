// Cache on second hit: LRU with an admission filter that keeps out units requested only once.
//
// Source: Maggs and Sitaraman (2015), "Algorithmic Nuggets in Content Delivery", ACM SIGCOMM Computer Communication
// Review 45(3).
import { option } from '../base/options.js';
import { lru } from './lru.js';
import type { PolicyDefinition } from './policy.js';
import { MAGGS } from './references.js';

const OPTIONS = {
  // The maximum is low because each counted request stores a timestamp for every unit at every site.
  requests: option.integer(2, 'The request at a site from which a unit is stored', { min: 1, max: 10 }),
  window: option.duration('unlimited', 'How long a request counts', { above: 0 }),
};

export const secondHit: PolicyDefinition<typeof OPTIONS> = {
  name: 'second-hit',
  summary: 'LRU that stores a unit only from its second request on',
  reference: MAGGS,
  options: OPTIONS,
  start:
    ({ requests, window }, vsoView) =>
    (cache) => {
      /** The times of each unit's last `requests` requests, the earliest first. */
      const times = new Float64Array(cache.unitCount * requests).fill(-Infinity);
      return {
        ...lru.start({}, vsoView)(cache),
        requested(unit) {
          const latest = (unit + 1) * requests - 1;
          for (let place = unit * requests; place < latest; place++) times[place] = times[place + 1];
          times[latest] = cache.now;
        },
        admits: (unit) => cache.now - times[unit * requests] < window,
      };
    },
};
