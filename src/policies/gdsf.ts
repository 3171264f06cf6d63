// GreedyDual-Size-Frequency: a unit's credit is its requests since admission divided by its size, as in libCacheSim.
import { sitePolicy } from './policy.js';
import { greedyDual } from './structures/greedy-dual.js';

/** libCacheSim's scale factor. It affects only rounding, and so which values tie. */
const SCALE = 1e6;

export const gdsf = sitePolicy({
  name: 'gdsf',
  summary: 'GreedyDual-Size-Frequency: keep what is small, recent and often requested',
  reference: 'As in libCacheSim',
  options: {},
  create: (cache) => greedyDual(cache, (unit, requests) => (requests * SCALE) / cache.sizeOf(unit)),
});
