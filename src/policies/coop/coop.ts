// Cooperative caching under a write budget. The utility of a copy, per byte, is
//
//   viewings a day at all sites x share of the unit that is watched x link cost that this copy saves
//
// and more while the site's viewers are on their way to the unit. A unit is stored if its utility outweighs the
// costs of the fetch, the write and the victims.
//
// No paper: designed for vodring.
import { InputError } from '../../base/errors.js';
import { NONE } from '../../base/indexed-heap.js';
import type { Option } from '../../base/options.js';
import { DAY, parsePercent } from '../../base/quantity.js';
import { fillOption } from '../../model/fill-window.js';
import type { Room, SitePolicy, SiteView } from '../../site/cache-policy.js';
import type { VsoView, PolicyDefinition } from '../policy.js';
import { ORIGINAL } from '../references.js';
import { Audience } from '../structures/audience.js';
import { EvictionHeap } from '../structures/eviction-heap.js';
import { LinkCosts } from './link-costs.js';
import { fillEachNight } from './night-fill.js';
import { PooledDemand } from './pooled-demand.js';
import { ResidenceTime } from './residence-time.js';
import { WriteBudget } from './write-budget.js';

/** A copy must repay its cost within this share of the time that the cache keeps a unit, since demand fades. */
const PAYBACK_SHARE = 0.3;
/** Utilities are estimates, so a victim's is multiplied by this margin before the comparison. */
const VICTIM_WEIGHT = 1.3;
/** The margin against a unit that is placed. It is wider, since a miss would later bring that unit at no extra cost. */
const PLACED_VICTIM_WEIGHT = 5;
/** A viewer who is on the way to a unit reads it soon, and so counts as this many viewings in the payback time. */
const VIEWER_WEIGHT = 4;
/** A unit is placed at night only if it should save at least this share of a fetch each day. */
const MIN_PLACED_USE = 0.02;

const budget: Option<number> = {
  default: '20%',
  help: 'The share of its cache that a site may write in a day, or unlimited',
  parse(text) {
    const share = text === 'unlimited' ? Infinity : parsePercent(text);
    if (share === undefined)
      throw new InputError(`"${text}" is not a share of the cache. Write it like 20%.`);
    return share;
  },
};

const OPTIONS = { budget, fill: fillOption };

/** What the sites of a run share. */
interface Shared {
  readonly vsoView: VsoView;
  readonly demand: PooledDemand;
  readonly costs: LinkCosts;
  readonly budgetShare: number;
}

class CooperativeCaching implements SitePolicy {
  readonly chooseSource?: SitePolicy['chooseSource'];
  private readonly vho: number;
  private readonly evictionHeap: EvictionHeap;
  private readonly budget: WriteBudget;
  private readonly residence: ResidenceTime;
  private readonly audience: Audience;
  /** By unit: 1 if its latest utility counted viewers on their way, and so falls when they pass or leave. */
  private readonly countsViewers: Uint8Array;
  private writtenBytes = 0;
  /** As of the latest appraisal. */
  private paybackDays = Infinity;
  /** The version of the demand estimates by which the heap was last ordered. */
  private heapVersion = 0;
  /** The utility of the unit being admitted, minus its costs. */
  private surplus = 0;
  private askedTitle = -1;
  private askedAt = -1;

  constructor(
    private readonly cache: SiteView,
    private readonly shared: Shared,
  ) {
    const { vsoView, costs, budgetShare } = shared;
    this.vho = vsoView.peers.vhos.indexOf(cache.site);
    this.evictionHeap = new EvictionHeap(cache, (unit) => this.utilityOf(unit));
    this.budget = new WriteBudget(budgetShare && budgetShare * cache.capacityBytes, (time) =>
      vsoView.endOfDay(time),
    );
    this.residence = new ResidenceTime(cache.capacityBytes);
    this.audience = new Audience(cache.units);
    this.countsViewers = new Uint8Array(cache.unitCount);
    if (vsoView.peers.sources.rule === 'nearest')
      this.chooseSource = (_unit, holders) => costs.cheapest(cache.site, holders);
  }

  viewerJoined(unit: number): void {
    this.audience.join(unit);
    this.shared.demand.viewingBegan(this.cache.now, this.vho, unit);
  }

  requested(unit: number): void {
    if (this.audience.read(unit) && this.countsViewers[unit]) this.holdersChanged(unit);
  }

  viewerLeft(unit: number, from: number, to: number): void {
    const title = this.cache.titleOf(unit);
    this.shared.demand.watched.record(title, from, to);
    this.audience.leave(unit);
    for (let later = unit + 1; later < this.cache.units.first[title + 1]; later++)
      if (this.countsViewers[later]) this.holdersChanged(later);
  }

  admits(unit: number): boolean {
    const { vsoView, demand, costs } = this.shared;
    const fetchCost = costs.saved(this.cache.site, this.cache.site, unit);
    // Off-peak links cost nothing, but a unit that is placed may never be read.
    if (vsoView.offering) return this.appraise(unit, 0) > MIN_PLACED_USE * fetchCost;
    // Storing fetches the whole unit, whereas a stream would fetch only the played part.
    return this.appraise(unit, demand.watched.unplayed[unit] * fetchCost) > 0;
  }

  admitsInTransit(unit: number, receiver: number): boolean {
    return this.appraise(unit, 0, receiver) > 0;
  }

  makeRoom(_unit: number, room: Room): void {
    const { version } = this.shared.demand;
    if (this.heapVersion < version) this.evictionHeap.updateAll();
    this.heapVersion = version;
    const weight = this.shared.vsoView.offering ? PLACED_VICTIM_WEIGHT : VICTIM_WEIGHT;
    this.evictionHeap.fill(room, (victim) => weight * this.utilityOf(victim) < this.surplus);
  }

  admitted(unit: number): void {
    const bytes = this.cache.sizeOf(unit);
    if (!this.isFirstFill(unit)) this.budget.spend(bytes);
    this.writtenBytes += bytes;
    this.residence.wrote(this.cache.now, bytes);
    this.evictionHeap.update(unit);
  }

  holdersChanged(unit: number): void {
    if (this.evictionHeap.has(unit)) this.evictionHeap.update(unit);
  }

  /** Sets and returns the unit's surplus, given the extra link cost of storing it. It is 0 if the budget is spent. */
  private appraise(unit: number, extraCost: number, receiver = NONE): number {
    const { cache, budget } = this;
    const isExempt = this.isFirstFill(unit);
    if (!isExempt && !budget.allows(cache.now, cache.sizeOf(unit))) return 0;
    this.paybackDays = PAYBACK_SHARE * this.residence.daysAt(cache.now);
    this.surplus =
      this.utilityOf(unit, receiver) - (extraCost + (isExempt ? 0 : budget.price)) / this.paybackDays;
    return this.surplus;
  }

  /**
   * Whether the write is part of first filling the cache, during the warm-up or the first 24 hours. That is exempt from
   * the budget, within which it would take days while the streamed misses congest the ring.
   */
  private isFirstFill(unit: number): boolean {
    const { cache } = this;
    const { vsoView, demand, budgetShare } = this.shared;
    const isEarly =
      cache.now < vsoView.warmupSeconds || (budgetShare > 0 && cache.now < demand.startedAt + DAY);
    return isEarly && this.writtenBytes + cache.sizeOf(unit) <= cache.capacityBytes;
  }

  /**
   * The utility of a copy at this site. One directory look-up is charged per title and instant, since it returns the
   * counts and holders of all the title's units. `receiver` is a site that is about to hold the unit.
   */
  private utilityOf(unit: number, receiver = NONE): number {
    const { cache } = this;
    const { vsoView, demand, costs } = this.shared;
    const title = cache.titleOf(unit);
    if (title !== this.askedTitle || cache.now !== this.askedAt)
      vsoView.peers.directory.lookUp(cache.site, unit);
    this.askedTitle = title;
    this.askedAt = cache.now;
    const utility = demand.utilityOf(this.vho, unit, receiver);
    const viewers = cache.chunkOf(unit) > 0 ? this.audience.guaranteedHits(unit - 1) : 0;
    this.countsViewers[unit] = Number(viewers > 0);
    if (viewers === 0) return utility;
    return (
      utility +
      (VIEWER_WEIGHT * viewers * costs.saved(cache.site, cache.site, unit, receiver)) / this.paybackDays
    );
  }
}

export const coop: PolicyDefinition<typeof OPTIONS> = {
  name: 'coop',
  summary:
    'Keep the chunks that save most link load, by the demand of all sites, within a daily write budget',
  reference: ORIGINAL,
  options: OPTIONS,
  defaults: { chunk: '125MB' },
  updates: ['unit-on-read', 'cache-on-shortage'],
  places: true,
  copiesInTransit: true,
  needsOwnViewers: true,
  writeBudget: (options) => options.budget,
  start(options, vsoView) {
    const costs = new LinkCosts(vsoView.peers, vsoView.network.links);
    const demand = new PooledDemand(vsoView.units, vsoView.peers, costs);
    const caches: SiteView[] = [];
    if (options.fill) fillEachNight(vsoView, demand, caches);
    return (cache) => {
      caches.push(cache);
      return new CooperativeCaching(cache, { vsoView, demand, costs, budgetShare: options.budget });
    };
  },
};
