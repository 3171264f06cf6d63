// PBC, prediction-based caching. A unit's penalty is its size times its popularity in the current epoch. As the epoch
// passes, beta grows from 0 to 1, and the popularity moves from the forecast to the observed requests:
//
//   popularity = beta x observed + (1 - beta) x forecast
//
// Source: Carbunar, Potharaju, Pearce, Vasudevan and Needham (2013), "A Framework for Network Aware Caching for Video
// on Demand Systems", ACM TOMM 9(4), section 5.
import { option, type OptionValues } from '../base/options.js';
import { preloadFrom, type IdBatch } from '../base/preload.js';
import { MINUTE } from '../base/quantity.js';
import type { Room, SitePolicy, SiteView } from '../site/cache-policy.js';
import { DemandHistory } from './forecast/demand-history.js';
import { epochOption } from './forecast/minutes-option.js';
import { MINUTES_PER_DAY, totalWeight } from '../model/forecast-weights.js';
import { sitePolicy } from './policy.js';
import { CARBUNAR } from './references.js';
import { csfOption, replaceByPenalty } from './structures/penalty-rule.js';
import { EvictionHeap } from './structures/eviction-heap.js';

const OPTIONS = {
  csf: csfOption(10),
  epoch: epochOption('6h'),
  beta: option.choice('linear', ['linear', 'log'], 'How the weight of observed requests grows in an epoch'),
};

class PredictionBased implements SitePolicy {
  private readonly history = new DemandHistory();
  private readonly observed: Int32Array;
  private readonly forecast: Float64Array;
  private readonly evictionHeap: EvictionHeap;
  private minute = -1;
  /** Weights in the ratio beta : 1 - beta. They are whole numbers when beta is linear, so that ties are exact. */
  private observedWeight = 0;
  private forecastWeight = 1;

  constructor(
    private readonly cache: SiteView,
    private readonly options: OptionValues<typeof OPTIONS>,
  ) {
    this.observed = new Int32Array(cache.unitCount);
    this.forecast = new Float64Array(cache.unitCount);
    // Popularity / (1 - beta) gives the same order and never decreases within an epoch, so the heap needs no updates as
    // time passes.
    this.evictionHeap = new EvictionHeap(cache, (unit) =>
      this.observed[unit] === 0 ? this.forecast[unit] : this.popularity(unit) / this.forecastWeight,
    );
  }

  preload(units: IdBatch): number {
    return preloadFrom(this.observed, units);
  }

  requested(unit: number): void {
    const minute = Math.floor(this.cache.now / MINUTE);
    if (minute !== this.minute) this.advance(minute);
    this.observed[unit]++;
    this.history.record(minute, unit);
  }

  admitted(unit: number): void {
    this.evictionHeap.update(unit);
  }

  makeRoom(unit: number, room: Room): void {
    replaceByPenalty(unit, room, this.evictionHeap, this.options.csf, this.penaltyOf);
  }

  private readonly penaltyOf = (unit: number): number => this.cache.sizeOf(unit) * this.popularity(unit);

  private popularity(unit: number): number {
    return this.observedWeight * this.observed[unit] + this.forecastWeight * this.forecast[unit];
  }

  private advance(minute: number): void {
    const { epoch, beta } = this.options;
    const elapsed = minute % epoch;
    const epochStart = minute - elapsed;
    const [part, whole] =
      beta === 'log' && elapsed > 0 ? [Math.log(elapsed), Math.log(epoch)] : [elapsed, epoch];
    this.observedWeight = part * totalWeight(Math.floor(minute / MINUTES_PER_DAY));
    this.forecastWeight = whole - part;
    if (this.minute < epochStart) {
      this.observed.fill(0);
      this.history.addForecast(this.forecast.fill(0), minute, epochStart, epochStart + epoch);
      this.evictionHeap.updateAll();
    }
    this.minute = minute;
  }
}

export const pbc = sitePolicy({
  name: 'pbc',
  summary:
    'Prediction-based caching: store a unit only if its forecast penalty is csf times that of its victims',
  reference: `${CARBUNAR}, section 5`,
  options: OPTIONS,
  updates: ['unit-on-read', 'cache-on-shortage'],
  needsHistory: true,
  create: (cache, options) => new PredictionBased(cache, options),
});
