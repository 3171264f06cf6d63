// GreedyDual-Size, with the hops to the nearest other holder as a unit's cost, as Carbunar et al. (2013) use it.
//
// Source: Cao and Irani (1997), "Cost-Aware WWW Proxy Caching Algorithms", USENIX Symposium on Internet Technologies
// and Systems.
import { sitePolicy } from './policy.js';
import { CAO } from './references.js';
import { greedyDual } from './structures/greedy-dual.js';

export const gds = sitePolicy({
  name: 'gds',
  summary: 'GreedyDual-Size: keep what is small, recent and far from its nearest other holder',
  reference: CAO,
  options: {},
  create: (cache) => greedyDual(cache, (unit) => cache.hopsToHolder(unit) / cache.sizeOf(unit)),
});
