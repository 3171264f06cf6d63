// SPA, static placement. At the start of each epoch, every VHO computes each unit's penalty for that epoch:
//
//   penalty = forecast requests in the epoch x minutes to fetch the unit from the best other holder
//
// The VSO then multicasts units one at a time, by descending sum of penalties. A miss is streamed and never stored.
// From day 1, a title is also multicast at its first request, which stands for its release, and is kept until the next
// epoch.
//
// With `fill`, what is placed must last until the next window, so an epoch is the day that begins when the window opens.
// A new title is multicast only if the window is open. Otherwise it waits for the next schedule, like any other.
//
// Source: Carbunar, Potharaju, Pearce, Vasudevan and Needham (2013), "A Framework for Network Aware Caching for Video
// on Demand Systems", ACM TOMM 9(4), section 8. Section 2 has the multicast of new titles.
import { option, type OptionValues } from '../base/options.js';
import { DAY, HOUR, MINUTE } from '../base/quantity.js';
import { fillOption } from '../model/fill-window.js';
import type { CachePolicy, Room, SiteView } from '../site/cache-policy.js';
import { DemandHistory } from './forecast/demand-history.js';
import { epochOption } from './forecast/minutes-option.js';
import { TitleAges } from './forecast/title-ages.js';
import type { VsoView, PolicyDefinition } from './policy.js';
import type { Offer } from './run-view.js';
import { CARBUNAR } from './references.js';
import { comparePenalties, csfOption, heapKeyOf, replaceByPenalty } from './structures/penalty-rule.js';
import { EvictionHeap } from './structures/eviction-heap.js';

const OPTIONS = {
  csf: csfOption(1),
  epoch: epochOption('6h'),
  'first-day': option.choice(
    'auto',
    ['auto', 'lru', 'empty'],
    'What the caches do on day 0, which has no forecast. auto: lru if the warm-up is a week or more',
  ),
  'multicast-new': option.toggle(
    true,
    'From day 1, multicast a title at its first request, and keep it until the next epoch',
  ),
  'new-titles': option.toggle(
    true,
    "Forecast from a title's age, and 0 after an idle day. This is not in the paper",
  ),
  fill: fillOption,
};

/** The shortest possible week: one in which daylight-saving time begins. */
const WEEK_SECONDS = 7 * DAY - HOUR;

/** One VHO's side of SPA: forecasts penalties, and accepts or declines the VSO's offers. */
class Vho implements CachePolicy {
  private readonly history = new DemandHistory();
  /** By unit: this site's reads since the run began. */
  private readonly readCounts: Uint32Array;
  /**
   * By unit, and Infinity while a new title is kept. With `new-titles=off` the values are multiplied by the day's total
   * forecast weight, which is the same for every unit and site.
   */
  private readonly penaltyPerByte: Float64Array;
  /** By unit: a negative number that grows with each admission. It orders the units that this site has never read. */
  private readonly admissionOrder: Float64Array;
  private admissions = 0;
  private readonly evictionHeap: EvictionHeap;

  constructor(
    readonly cache: SiteView,
    private readonly vso: Vso,
    private readonly options: OptionValues<typeof OPTIONS>,
  ) {
    this.readCounts = new Uint32Array(cache.unitCount);
    this.penaltyPerByte = new Float64Array(cache.unitCount);
    this.admissionOrder = new Float64Array(cache.unitCount);
    this.evictionHeap = new EvictionHeap(
      cache,
      (unit) => heapKeyOf(this.penaltyPerByte[unit]),
      (unit) => cache.lastRead(unit) || this.admissionOrder[unit],
    );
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
    const { cache, penaltyPerByte, history } = this;
    const { epoch, 'new-titles': usesAges } = this.options;
    const minute = Math.floor(cache.now / MINUTE);
    if (usesAges && cache.now >= DAY)
      this.vso.ages.forecast(penaltyPerByte, cache.now, epoch, history, this.readCounts);
    else history.addForecast(penaltyPerByte.fill(0), minute, minute, minute + epoch);
    for (let unit = 0; unit < cache.unitCount; unit++) {
      if (penaltyPerByte[unit] > 0) penaltyPerByte[unit] *= cache.fetchCostPerByte(unit);
    }
    this.evictionHeap.updateAll();
  }

  requested(unit: number): void {
    this.history.record(Math.floor(this.cache.now / MINUTE), unit);
    this.readCounts[unit]++;
    this.vso.requested(unit, this.cache.now);
  }

  admits(unit: number): boolean {
    const { offering } = this.vso;
    return (
      this.warmingUp || offering === 'new' || (offering === 'scheduled' && this.penaltyPerByte[unit] > 0)
    );
  }

  makeRoom(unit: number, room: Room): void {
    // On day 0 every penalty is 0, so the heap's order is LRU.
    if (this.warmingUp || this.vso.offering === 'new')
      this.evictionHeap.fill(room, (victim) => this.penaltyPerByte[victim] < Infinity);
    else replaceByPenalty(unit, room, this.evictionHeap, this.options.csf, this.penaltyOf);
  }

  admitted(unit: number): void {
    if (this.vso.offering === 'new') this.penaltyPerByte[unit] = Infinity;
    this.admissionOrder[unit] = -1 / ++this.admissions;
    this.evictionHeap.update(unit);
  }
}

/** An offer, with why the VSO makes it: the unit is in the epoch's schedule, or its title is new. */
interface SpaOffer extends Offer {
  readonly reason: 'scheduled' | 'new';
}

/** The VSO's side of SPA: orders the units each epoch, and offers them to the VHOs. */
class Vso {
  readonly ages: TitleAges;
  private sending = false;
  private readonly vhos: Vho[] = [];
  /** The units still to be offered in this epoch. The next is last. */
  private schedule: number[] = [];
  /** By unit: the serial number of its latest read at any VHO. */
  private readonly lastRead: Float64Array;
  private reads = 0;

  constructor(
    private readonly vsoView: VsoView,
    private readonly multicastsNew: boolean,
  ) {
    this.ages = new TitleAges(vsoView.units);
    this.lastRead = new Float64Array(vsoView.units.count);
  }

  /** Defined while the VSO is offering a unit. Offers and misses both call `admits`, and this distinguishes them. */
  get offering(): SpaOffer['reason'] | undefined {
    return (this.vsoView.offering as SpaOffer | undefined)?.reason;
  }

  enrol(vho: Vho): Vho {
    this.vhos.push(vho);
    return vho;
  }

  requested(unit: number, now: number): void {
    this.lastRead[unit] = ++this.reads;
    const isNew = this.ages.record(this.vsoView.units.title[unit], now);
    if (isNew && this.multicastsNew && now >= DAY && this.vsoView.mayPlace)
      this.vsoView.place(this.newTitle(unit));
  }

  beginEpoch(): void {
    const { vhos, lastRead } = this;
    for (const vho of vhos) vho.beginEpoch();
    const summed = lastRead.map((_, unit) => vhos.reduce((sum, vho) => sum + vho.penaltyOf(unit), 0));
    // Break ties by recency and not by id, because the order of ids can reveal which titles will be popular.
    this.schedule = [...summed.keys()]
      .filter((unit) => summed[unit] > 0)
      .sort((a, b) => comparePenalties(summed[a], summed[b]) || lastRead[a] - lastRead[b]);
    if (this.sending) return;
    this.sending = true;
    this.vsoView.place(this.scheduled());
  }

  private *scheduled(): Generator<SpaOffer> {
    while (this.schedule.length > 0) yield { unit: this.schedule.pop()!, reason: 'scheduled' };
    this.sending = false;
  }

  /**
   * The offers of a new title, which run beside the schedule: from the requested unit on, and wrapping round. Its
   * chunks go one at a time, since each flow books the title's bitrate.
   */
  private *newTitle(requested: number): Generator<SpaOffer> {
    const { first, title } = this.vsoView.units;
    const start = first[title[requested]];
    const count = first[title[requested] + 1] - start;
    for (let sent = 0; sent < count; sent++)
      yield { unit: start + ((requested - start + sent) % count), reason: 'new' };
  }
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
  places: true,
  fillSettings: { epoch: '1d' },
  start(given, vsoView) {
    // After a week of warm-up, LRU on day 0 has only served to fill the caches, so the measured days still follow the
    // paper's rule.
    const auto = vsoView.warmupSeconds >= WEEK_SECONDS ? 'lru' : 'empty';
    const options = given['first-day'] === 'auto' ? ({ ...given, 'first-day': auto } as const) : given;
    const vso = new Vso(vsoView, options['multicast-new']);
    if (options.fill) vsoView.nightly(() => vso.beginEpoch());
    else vsoView.every(options.epoch * MINUTE, () => vso.beginEpoch());
    return (cache) => vso.enrol(new Vho(cache, vso, options));
  },
};
