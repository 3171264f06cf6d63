import { groupBy } from '../base/group-by.js';
import type { Calendar } from '../model/calendar.js';
import type { VsoView, Peers } from '../policies/policy.js';
import type { Receiver } from '../site/flows.js';
import type { UnitCache } from '../site/unit-cache.js';
import type { Units } from '../model/units.js';
import type { RunState } from './run-state.js';

/** Carries out, from the VSO, the placements that a policy asks for. */
export class Placement implements VsoView {
  readonly units: Units;
  readonly warmupSeconds: number;
  readonly peers: Peers;

  constructor(
    private readonly state: RunState,
    private readonly calendar: Calendar,
    private readonly lastRequest: number,
    readonly future: VsoView['future'],
  ) {
    this.units = state.units;
    this.warmupSeconds = state.warmupSeconds;
    this.peers = state;
  }

  endOfDay(time: number): number {
    return this.calendar.dayAt(time).to;
  }

  every(seconds: number, action: () => void): void {
    const set = (time: number): void =>
      this.state.timers.at(time, () => {
        if (time + seconds <= this.lastRequest) set(time + seconds);
        action();
      });
    set(0);
  }

  offer(unit: number, sites: readonly number[], done?: () => void): boolean {
    const { clock, timers, fetcher, sources } = this.state;
    const parents = new Set(sites.flatMap((site) => this.parentsAbove(site)));
    const holders = [...parents].filter((parent) => fetcher.canSend(parent, unit, 0));
    const takers = this.admitAt(sites, unit);
    if (takers.length === 0) return false;

    // The nearest parent that has the unit sends it. A parent under another policy treats the placement as a miss.
    const sourceOf = (site: number): number =>
      this.parentsAbove(site).find((parent) => holders.includes(parent)) ?? sources.vso;
    const passed = new Set(takers.flatMap(({ site }) => this.parentsAbove(site, sourceOf(site))));
    const asked = [...passed].filter((parent) => !sites.includes(parent));
    const groups = groupBy([...this.passThrough(asked, unit), ...takers], ({ site }) => sourceOf(site));
    let unsent = groups.length;
    // Call `done` from a timer, so that a chain of instant multicasts does not recurse.
    const sent = (): void => void (--unsent === 0 && done && timers.at(clock.now, done));
    for (const group of groups) this.multicast(unit, sourceOf(group[0].site), group, sent);
    return true;
  }

  preload(unit: number): void {
    const receivers = this.admitAt(this.state.vhos, unit);
    if (receivers.length === 0) return;
    for (const cache of receivers) cache.arrived(unit);
    this.multicast(
      unit,
      this.state.sources.vso,
      receivers.map(({ site }) => ({ site, awaits() {}, arrived() {} })),
    );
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

  private admitAt(sites: readonly number[], unit: number): UnitCache[] {
    const { caches, routes, sources } = this.state;
    return sites
      .map((site) => caches[site])
      .filter((cache) => !cache.has(unit) && routes.between(sources.vso, cache.site) && cache.admit(unit));
  }

  private multicast(unit: number, source: number, receivers: readonly Receiver[], done?: () => void): void {
    const { routes, observer, fetcher } = this.state;
    const sites = receivers.map((receiver) => receiver.site);
    for (const site of sites) observer.placed(site, unit, source);
    fetcher.multicast(unit, { site: source, route: routes.tree(source, sites) }, receivers, done);
  }
}
