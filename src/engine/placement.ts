import type { Clock } from '../base/clock.js';
import { InputError } from '../base/errors.js';
import { groupBy } from '../base/group-by.js';
import type { Calendar } from '../model/calendar.js';
import { FillTimes, WHOLE_DAY, type FillWindow } from '../model/fill-window.js';
import type { Future, VsoView, Peers } from '../policies/policy.js';
import type { NetworkView, Offer } from '../policies/run-view.js';
import type { Receiver } from '../site/flows.js';
import type { UnitCache } from '../site/unit-cache.js';
import type { Units } from '../model/units.js';
import { releaseTimes } from '../trace/series.js';
import { networkViewOf } from './network-view.js';
import type { RunState } from './run-state.js';

/** What a `Placement` knows of the policy that it serves. */
interface PlacingPolicy {
  readonly name: string;
  readonly sites: readonly number[];
  readonly fill?: FillWindow;
  readonly future?: VsoView['future'];
  readonly isReleased: VsoView['isReleased'];
}

/** Returns a test of whether a title is known to have been released by the clock's time. */
export function releasedBy(clock: Clock, future: Future): VsoView['isReleased'] {
  let times: Float64Array | undefined;
  return (title) => (times ??= releaseTimes(future.trace))[title] < future.timeInTrace(clock.now);
}

/** Runs one policy's timers, and carries out from the VSO the placements that the policy asks for. */
export class Placement implements VsoView {
  readonly units: Units;
  readonly warmupSeconds: number;
  readonly peers: Peers;
  readonly network: NetworkView;
  readonly sites: readonly number[];
  readonly hasUpstream: boolean;
  readonly future: VsoView['future'];
  readonly isReleased: VsoView['isReleased'];
  offering: Offer | undefined = undefined;
  private readonly fillTimes: FillTimes;

  constructor(
    private readonly state: RunState,
    private readonly calendar: Calendar,
    private readonly lastRequest: number,
    private readonly policy: PlacingPolicy,
  ) {
    this.units = state.units;
    this.warmupSeconds = state.warmupSeconds;
    this.peers = state;
    this.network = networkViewOf(state);
    this.sites = policy.sites;
    this.hasUpstream = state.upstream !== undefined;
    this.future = policy.future;
    this.isReleased = policy.isReleased;
    this.fillTimes = new FillTimes(calendar, policy.fill ?? WHOLE_DAY);
  }

  get now(): number {
    return this.state.clock.now;
  }

  get mayPlace(): boolean {
    return !this.policy.fill || this.fillTimes.isOpen(this.now);
  }

  endOfDay(time: number): number {
    return this.calendar.dayAt(time).to;
  }

  at(time: number, action: () => void): void {
    if (time <= this.lastRequest) this.state.timers.at(time, action);
  }

  every(seconds: number, action: () => void): void {
    const first = this.now > 0 ? (Math.floor(this.now / seconds) + 1) * seconds : 0;
    this.repeat(first, (time) => time + seconds, action);
  }

  nightly(action: (next: number) => void): void {
    // Windows open on whole seconds.
    const after = (time: number): number => this.fillTimes.openingFrom(Math.floor(time) + 1);
    this.repeat(this.now > 0 ? after(this.now) : this.fillTimes.openingFrom(0), after, action);
  }

  place(offers: Iterable<Offer>): void {
    const unsent = offers[Symbol.iterator]();
    // Endless offers must not hang a run: they are counted for each instant, and together after the last request.
    let [countedAt, count] = [-1, 0];
    const sendNext = (): void => {
      if (!this.mayPlace) return this.at(this.fillTimes.openingFrom(this.now), sendNext);
      if (countedAt < Math.min(this.now, this.lastRequest)) [countedAt, count] = [this.now, 0];
      for (let next = unsent.next(); !next.done; next = unsent.next()) {
        if (++count > this.units.count * this.state.siteCount) return this.endEndlessOffers();
        if (this.offer(next.value, sendNext)) return;
      }
    };
    sendNext();
  }

  preload(unit: number): void {
    const receivers = this.admitAt(this.state.vhos, unit);
    for (const cache of receivers) cache.arrived(unit);
    this.chargePreload(
      unit,
      receivers.map(({ site }) => ({ site, awaits() {}, arrived() {} })),
    );
  }

  private repeat(time: number, after: (time: number) => number, action: (next: number) => void): void {
    this.at(time, () => {
      const next = after(time);
      this.repeat(next, after, action);
      action(next);
    });
  }

  private endEndlessOffers(): void {
    if (this.now > this.lastRequest) return;
    throw new InputError(
      `Policy ${this.policy.name} made more offers in one instant than there are units at all sites. Its offers must end.`,
    );
  }

  /** Multicasts a unit to the sites that admit it, and returns whether any did. `done` follows its arrival. */
  offer(offer: Offer, done: () => void): boolean {
    const { unit, sites = this.sites } = offer;
    const { clock, timers, fetcher, sources, directory } = this.state;
    const parents = new Set(sites.flatMap((site) => this.parentsAbove(site)));
    // A relay has no lower priority, so off-peak fill is sent only from complete copies.
    const holders = [...parents].filter((parent) =>
      this.policy.fill ? directory.holds(parent, unit) : fetcher.canSend(parent, unit, 0),
    );
    this.offering = offer;
    const takers = this.admitAt(sites, unit);
    this.offering = undefined;
    if (takers.length === 0) return false;

    // The nearest parent that has the unit sends it. A parent under another policy treats the placement as a miss.
    const sourceOf = (site: number): number =>
      this.parentsAbove(site).find((parent) => holders.includes(parent)) ?? sources.vso;
    const passed = new Set(takers.flatMap(({ site }) => this.parentsAbove(site, sourceOf(site))));
    const asked = [...passed].filter((parent) => !sites.includes(parent));
    const groups = groupBy([...this.passThrough(asked, unit), ...takers], ({ site }) => sourceOf(site));
    let unsent = groups.length;
    // Call `done` from a timer, so that a chain of instant multicasts does not recurse.
    const sent = (): void => void (--unsent === 0 && timers.at(clock.now, done));
    for (const group of groups) this.multicast(unit, sourceOf(group[0].site), group, sent);
    return true;
  }

  /** The parents on the way from `site` to the VSO, nearest first, as far as `last`. */
  private parentsAbove(site: number, last?: number): number[] {
    const { sources, topology } = this.state;
    const parents = sources.paths.upstreamOf(site).filter((other) => topology.sites[other].role === 'parent');
    return parents.slice(0, parents.findIndex((parent) => parent === last) + 1 || undefined);
  }

  /** Shows a unit to the parents that it passes, and returns those that admit it. */
  private passThrough(parents: readonly number[], unit: number): UnitCache[] {
    const caches = parents.map((parent) => this.state.caches[parent]);
    // A parent's policy may place units at once, which must not evict a copy that is about to be sent.
    const holders = caches.filter((cache) => cache.has(unit));
    for (const cache of holders) cache.pins.hold(unit);
    for (const cache of caches) cache.askedFor(unit);
    for (const cache of holders) cache.pins.release(unit);
    return this.admitAt(parents, unit);
  }

  /** Loads the links with a unit that is already stored: now, or in the next window that finds a site in reach. */
  private chargePreload(unit: number, receivers: readonly Receiver[]): void {
    const reached = this.mayPlace ? receivers.filter(({ site }) => this.isInReach(site)) : [];
    const others = receivers.filter((receiver) => !reached.includes(receiver));
    if (reached.length > 0) this.multicast(unit, this.state.sources.vso, reached);
    if (others.length > 0)
      this.at(this.fillTimes.openingFrom(Math.floor(this.now) + 1), () => this.chargePreload(unit, others));
  }

  private isInReach(site: number): boolean {
    return this.state.routes.between(this.state.sources.vso, site) !== undefined;
  }

  private admitAt(sites: readonly number[], unit: number): UnitCache[] {
    return sites
      .map((site) => this.state.caches[site])
      .filter((cache) => !cache.has(unit) && this.isInReach(cache.site) && cache.admit(unit));
  }

  private multicast(unit: number, source: number, receivers: readonly Receiver[], done?: () => void): void {
    const { routes, observer, fetcher } = this.state;
    const sites = receivers.map((receiver) => receiver.site);
    for (const site of sites) observer.placed(site, unit, source);
    fetcher.multicast(
      unit,
      { site: source, route: routes.tree(source, sites) },
      receivers,
      done,
      this.policy.fill !== undefined,
    );
  }
}
