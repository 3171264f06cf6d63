import { sitePolicy } from './policy.js';
import { greedyDual } from './structures/greedy-dual.js';

/** Changes only how values round, and so which of them tie. This is libCacheSim's. */
const SCALE = 1e6;

export const gdsf = sitePolicy({
  name: 'gdsf',
  summary: 'GreedyDual-Size-Frequency: keep what is small, recent and often requested',
  reference: 'As in libCacheSim',
  options: {},
  create: (cache) => greedyDual(cache, (unit, requests) => (requests * SCALE) / cache.sizeOf(unit)),
});
