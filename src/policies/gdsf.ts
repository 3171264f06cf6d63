// GreedyDual-Size-Frequency: a unit's credit is its requests since admission divided by its size, as in libCacheSim.
//
// Source: Cherkasova (1998), "Improving WWW Proxies Performance with Greedy-Dual-Size-Frequency Caching Policy", HP
// Laboratories report HPL-98-69; as implemented in libCacheSim.
import { sitePolicy } from './policy.js';
import { CHERKASOVA } from './references.js';
import { greedyDual } from './structures/greedy-dual.js';

/** libCacheSim's scale factor. It affects only rounding, and so which values tie. */
const SCALE = 1e6;

export const gdsf = sitePolicy({
  name: 'gdsf',
  summary: 'GreedyDual-Size-Frequency: keep what is small, recent and often requested',
  reference: `${CHERKASOVA}; as implemented in libCacheSim`,
  options: {},
  create: (cache) => greedyDual(cache, (unit, requests) => (requests * SCALE) / cache.sizeOf(unit)),
});
