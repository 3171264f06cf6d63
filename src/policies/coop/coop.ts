// Cooperative caching under a write budget. The utility of a copy, per byte, is
//
//   viewings a day at all sites x share of the unit that is watched x hops that this copy saves
//
// A missed unit is stored if its utility outweighs the costs of the fetch, the write and the victims.
//
// No paper: designed for vodring.
import { InputError } from '../../base/errors.js';
import type { Option } from '../../base/options.js';
import { parsePercent } from '../../base/quantity.js';
import type { CachePolicy, Room, SiteView } from '../../site/cache-policy.js';
import type { VsoView, PolicyDefinition } from '../policy.js';
import { ORIGINAL } from '../references.js';
import { EvictionHeap } from '../structures/eviction-heap.js';
import { PooledDemand } from './pooled-demand.js';
import { WriteBudget } from './write-budget.js';

/** A copy must save enough traffic to repay its cost within this time. */
const PAYBACK_DAYS = 1.5;
/** Utilities are estimates, so a victim's is multiplied by this margin before the comparison. */
const VICTIM_WEIGHT = 1.3;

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

class CooperativeCaching implements CachePolicy {
  private readonly vho: number;
  private readonly evictionHeap: EvictionHeap;
  private readonly budget: WriteBudget;
  private writtenBytes = 0;
  /** The utility of the unit being admitted, minus its costs. */
  private surplus = 0;
  private askedTitle = -1;
  private askedAt = -1;

  constructor(
    private readonly cache: SiteView,
    private readonly vsoView: VsoView,
    private readonly demand: PooledDemand,
    share: number,
  ) {
    this.vho = vsoView.peers.vhos.indexOf(cache.site);
    this.evictionHeap = new EvictionHeap(cache, (unit) => this.utilityOf(unit));
    this.budget = new WriteBudget(share && share * cache.capacityBytes, (time) => vsoView.endOfDay(time));
    demand.listeners.push(() => this.evictionHeap.updateAll());
  }

  viewerJoined(unit: number): void {
    this.demand.viewingBegan(this.cache.now, this.vho, unit);
    if (!this.cache.has(unit)) this.demand.missed(unit);
  }

  viewerLeft(unit: number, from: number, to: number): void {
    this.demand.watched.record(this.cache.titleOf(unit), from, to);
  }

  admits(unit: number): boolean {
    const { cache, budget } = this;
    const exempt = this.isFirstFill(unit);
    if (!exempt && !budget.allows(cache.now, cache.sizeOf(unit))) return false;
    // Storing fetches the whole unit, whereas a stream would fetch only the watched part.
    const extraHops = (1 - this.demand.watched.share[unit]) * cache.hopsToHolder(unit);
    this.surplus = this.utilityOf(unit) - (extraHops + (exempt ? 0 : budget.price)) / PAYBACK_DAYS;
    return this.surplus > 0;
  }

  makeRoom(_unit: number, room: Room): void {
    this.evictionHeap.fill(room, (victim) => VICTIM_WEIGHT * this.utilityOf(victim) < this.surplus);
  }

  admitted(unit: number): void {
    const bytes = this.cache.sizeOf(unit);
    if (!this.isFirstFill(unit)) this.budget.spend(bytes);
    this.writtenBytes += bytes;
    this.evictionHeap.update(unit);
  }

  holdersChanged(unit: number): void {
    if (this.evictionHeap.has(unit)) this.evictionHeap.update(unit);
  }

  /**
   * Whether the write is part of first filling the cache during the warm-up, which is exempt from the budget. Within
   * the budget that would take days, and the streamed misses would congest the ring.
   */
  private isFirstFill(unit: number): boolean {
    const { cache } = this;
    return (
      cache.now < this.vsoView.warmupSeconds && this.writtenBytes + cache.sizeOf(unit) <= cache.capacityBytes
    );
  }

  /**
   * The utility of a copy at this site. One directory look-up is charged per title and instant, since it returns the
   * counts and holders of all the title's units.
   */
  private utilityOf(unit: number): number {
    const { cache } = this;
    const title = cache.titleOf(unit);
    if (title !== this.askedTitle || cache.now !== this.askedAt)
      this.vsoView.peers.directory.lookUp(cache.site, unit);
    this.askedTitle = title;
    this.askedAt = cache.now;
    return this.demand.utilityOf(this.vho, unit);
  }
}

export const coop: PolicyDefinition<{ budget: Option<number> }> = {
  name: 'coop',
  summary: 'Keep the chunks that save most hops, by the demand of all sites, within a daily write budget',
  reference: ORIGINAL,
  options: { budget },
  defaults: { chunk: '1GB' },
  updates: ['unit-on-read', 'cache-on-shortage'],
  needsOwnViewers: true,
  start(options, vsoView) {
    const demand = new PooledDemand(vsoView.units, vsoView.peers);
    return (cache) => new CooperativeCaching(cache, vsoView, demand, options.budget);
  },
};
