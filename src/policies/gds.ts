// GreedyDual-Size, with the hops to the nearest other holder as a unit's cost, as Carbunar et al. (2013) use it.
import { sitePolicy } from './policy.js';
import { greedyDual } from './structures/greedy-dual.js';

export const gds = sitePolicy({
  name: 'gds',
  summary: 'GreedyDual-Size: keep what is small, recent and far from its nearest other holder',
  reference: 'Cao and Irani, 1997, as used by Carbunar et al.',
  options: {},
  create: (cache) => greedyDual(cache, (unit) => cache.hopsToHolder(unit) / cache.sizeOf(unit)),
});
