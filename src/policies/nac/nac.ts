// NAC, network-aware caching. A unit's penalty is the network cost of not having it at the site:
//
//   penalty = forecast requests over the horizon x minutes to fetch the unit from the best other holder
//
// Source: Carbunar, Potharaju, Pearce, Vasudevan and Needham (2013), "A Framework for Network Aware Caching for Video
// on Demand Systems", ACM TOMM 9(4), section 6.
import { option, type OptionValues } from '../../base/options.js';
import { MINUTE } from '../../base/quantity.js';
import type { CachePolicy, SiteView } from '../../site/cache-policy.js';
import { CARBUNAR } from '../references.js';
import { DemandForecast } from './demand-forecast.js';
import { epochOption, minutesOption } from '../forecast/minutes-option.js';
import { sitePolicy } from '../policy.js';
import { csfOption, heapKeyOf, replaceByPenalty } from '../structures/penalty-rule.js';
import { RecencyScan } from './recency-scan.js';

export const NAC_OPTIONS = {
  csf: csfOption(1),
  epoch: epochOption('1d'),
  horizon: minutesOption('60min', 'How far ahead requests are forecast'),
  'size-factor': option.toggle(false, "Multiply the penalty by the size, as the paper's pseudocode does"),
  'new-titles': option.toggle(
    true,
    'Where nothing was forecast, expect the observed rate. This is not in the paper',
  ),
};

/** One site's policy. Without a `csf`, every miss is stored. */
export function networkAware(
  cache: SiteView,
  { csf, ...options }: Omit<OptionValues<typeof NAC_OPTIONS>, 'csf'> & { csf?: number },
): CachePolicy {
  const forecast = new DemandForecast(cache.unitCount, options.epoch, options.horizon, options['new-titles']);
  const sizeFactor = options['size-factor'];
  const penaltyPerByte = (unit: number): number =>
    forecast.requestsOf(unit) * cache.fetchCostPerByte(unit) * (sizeFactor ? cache.sizeOf(unit) : 1);
  const isCold = (unit: number): boolean => forecast.expectsNone(unit);
  const penaltyOf = (unit: number): number => (isCold(unit) ? 0 : penaltyPerByte(unit) * cache.sizeOf(unit));
  const evictionHeap = new RecencyScan(cache, (unit) => heapKeyOf(penaltyPerByte(unit)), isCold);
  return {
    requested(unit) {
      if (forecast.advance(Math.floor(cache.now / MINUTE))) evictionHeap.restart();
      forecast.record(unit);
    },
    hit(unit) {
      evictionHeap.remove(unit);
      evictionHeap.push(unit);
    },
    admitted: (unit) => evictionHeap.push(unit),
    evicted: (unit) => evictionHeap.remove(unit),
    holdersChanged(unit) {
      if (evictionHeap.has(unit)) evictionHeap.update(unit);
    },
    makeRoom(unit, room) {
      if (csf === undefined) evictionHeap.fill(room);
      else replaceByPenalty(unit, room, evictionHeap, csf, penaltyOf);
    },
  };
}

export const nac = sitePolicy<typeof NAC_OPTIONS>({
  name: 'nac',
  summary: 'Network-aware caching: the penalty is the forecast requests times the cost of fetching the unit',
  reference: `${CARBUNAR}, section 6`,
  options: NAC_OPTIONS,
  updates: ['unit-on-read', 'cache-on-shortage'],
  defaults: { source: 'least-loaded' },
  needsHistory: true,
  create: networkAware,
});
