// SPA, static placement. At the start of each epoch, every VHO computes each unit's penalty for that epoch:
//
//   penalty = forecast requests in the epoch x minutes to fetch the unit from the best other holder
//
// The VSO then multicasts units one at a time, by descending sum of penalties. A miss is streamed and never stored.
//
// Source: Carbunar, Potharaju, Pearce, Vasudevan and Needham (2013), "A Framework for Network Aware Caching for Video
// on Demand Systems", ACM TOMM 9(4), section 8.
import { option, type OptionValues } from '../base/options.js';
import { DAY, HOUR, MINUTE } from '../base/quantity.js';
import type { CachePolicy, Room, SiteView } from '../site/cache-policy.js';
import { DemandHistory } from './forecast/demand-history.js';
import { epochOption } from './forecast/minutes-option.js';
import type { VsoView, PolicyDefinition } from './policy.js';
import { CARBUNAR } from './references.js';
import { comparePenalties, csfOption, replaceByPenalty } from './structures/penalty-rule.js';
import { EvictionHeap } from './structures/eviction-heap.js';

const OPTIONS = {
  csf: csfOption(1),
  epoch: epochOption('6h'),
  'first-day': option.choice(
    'auto',
    ['auto', 'lru', 'empty'],
    'What the caches do on day 0, which has no forecast. auto: lru if the warm-up is a week or more',
  ),
};

/** The shortest possible week: one in which daylight-saving time begins. */
const WEEK_SECONDS = 7 * DAY - HOUR;

/** One VHO's side of SPA: forecasts penalties, and accepts or declines the VSO's offers. */
class Vho implements CachePolicy {
  private readonly history = new DemandHistory();
  /** By unit, multiplied by the day's total forecast weight, which is the same for every unit and site. */
  private readonly penaltyPerByte: Float64Array;
  private readonly evictionHeap: EvictionHeap;

  constructor(
    readonly cache: SiteView,
    private readonly vso: Vso,
    private readonly options: OptionValues<typeof OPTIONS>,
  ) {
    this.penaltyPerByte = new Float64Array(cache.unitCount);
    this.evictionHeap = new EvictionHeap(cache, (unit) => this.penaltyPerByte[unit]);
  }

  readonly penaltyOf = (unit: number): number => this.penaltyPerByte[unit] * this.cache.sizeOf(unit);

  /**
   * Whether the cache acts as LRU, on day 0. Empty caches would stream that whole day, and the congestion would leave
   * no room for the multicasts.
   */
  private get warmingUp(): boolean {
    return this.cache.now < DAY && this.options['first-day'] === 'lru';
  }

  beginEpoch(): void {
    const { cache, penaltyPerByte } = this;
    const minute = Math.floor(cache.now / MINUTE);
    this.history.addForecast(penaltyPerByte.fill(0), minute, minute, minute + this.options.epoch);
    for (let unit = 0; unit < cache.unitCount; unit++) {
      if (penaltyPerByte[unit] > 0) penaltyPerByte[unit] *= cache.fetchCostPerByte(unit);
    }
    this.evictionHeap.updateAll();
  }

  requested(unit: number): void {
    this.history.record(Math.floor(this.cache.now / MINUTE), unit);
    this.vso.requested(unit);
  }

  admits(unit: number): boolean {
    return this.warmingUp || (this.vso.offering && this.penaltyPerByte[unit] > 0);
  }

  makeRoom(unit: number, room: Room): void {
    // On day 0 every penalty is 0, so the heap's order is LRU.
    if (this.warmingUp) this.evictionHeap.fill(room);
    else replaceByPenalty(unit, room, this.evictionHeap, this.options.csf, this.penaltyOf);
  }

  admitted(unit: number): void {
    this.evictionHeap.update(unit);
  }
}

/** The VSO's side of SPA: orders the units each epoch, and offers them to the VHOs. */
class Vso {
  /** True while the VSO is offering a unit. Offers and misses both call `admits`, and this flag distinguishes them. */
  offering = false;
  private sending = false;
  private readonly vhos: Vho[] = [];
  private readonly sites: number[] = [];
  /** The units still to be offered in this epoch. The next is last. */
  private schedule: number[] = [];
  /** By unit: the serial number of its latest read at any VHO. */
  private readonly lastRead: Float64Array;
  private reads = 0;

  constructor(private readonly vsoView: VsoView) {
    this.lastRead = new Float64Array(vsoView.units.count);
  }

  enrol(vho: Vho): Vho {
    this.vhos.push(vho);
    this.sites.push(vho.cache.site);
    return vho;
  }

  requested(unit: number): void {
    this.lastRead[unit] = ++this.reads;
  }

  beginEpoch(): void {
    const { vhos, lastRead } = this;
    for (const vho of vhos) vho.beginEpoch();
    const summed = lastRead.map((_, unit) => vhos.reduce((sum, vho) => sum + vho.penaltyOf(unit), 0));
    // Break ties by recency and not by id, because the order of ids can reveal which titles will be popular.
    this.schedule = [...summed.keys()]
      .filter((unit) => summed[unit] > 0)
      .sort((a, b) => comparePenalties(summed[a], summed[b]) || lastRead[a] - lastRead[b]);
    if (!this.sending) this.sendNext();
  }

  /** Offers units until some VHO admits one. */
  private readonly sendNext = (): void => {
    this.sending = false;
    this.offering = true;
    while (!this.sending && this.schedule.length > 0) {
      this.sending = this.vsoView.offer(this.schedule.pop()!, this.sites, this.sendNext);
    }
    this.offering = false;
  };
}

export const spa: PolicyDefinition<typeof OPTIONS> = {
  name: 'spa',
  summary:
    'Static placement: each epoch the VSO multicasts the units of highest penalty; misses are streamed',
  reference: `${CARBUNAR}, section 8`,
  options: OPTIONS,
  updates: ['unit-on-read', 'library-each-epoch'],
  defaults: { source: 'least-loaded' },
  needsHistory: true,
  start(given, vsoView) {
    // After a week of warm-up, LRU on day 0 has only served to fill the caches, so the measured days still follow the
    // paper's rule.
    const auto = vsoView.warmupSeconds >= WEEK_SECONDS ? 'lru' : 'empty';
    const options = given['first-day'] === 'auto' ? ({ ...given, 'first-day': auto } as const) : given;
    const vso = new Vso(vsoView);
    vsoView.every(options.epoch * MINUTE, () => vso.beginEpoch());
    return (cache) => vso.enrol(new Vho(cache, vso, options));
  },
};
