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
    const { clock, timers } = this.state;
    const receivers = this.admitAt(sites, unit);
    if (receivers.length === 0) return false;
    // Call `done` from a timer, so that a chain of instant multicasts does not recurse.
    this.multicast(unit, receivers, done && (() => timers.at(clock.now, done)));
    return true;
  }

  preload(unit: number): void {
    const receivers = this.admitAt(this.state.vhos, unit);
    if (receivers.length === 0) return;
    for (const cache of receivers) cache.arrived(unit);
    this.multicast(
      unit,
      receivers.map(({ site }) => ({ site, awaits() {}, arrived() {} })),
    );
  }

  private admitAt(sites: readonly number[], unit: number): UnitCache[] {
    const { caches, routes, sources } = this.state;
    return sites
      .map((site) => caches[site])
      .filter((cache) => !cache.has(unit) && routes.between(sources.vso, cache.site) && cache.admit(unit));
  }

  private multicast(unit: number, receivers: readonly Receiver[], done?: () => void): void {
    const { sources, routes, observer, fetcher } = this.state;
    const sites = receivers.map((receiver) => receiver.site);
    for (const site of sites) observer.placed(site, unit, sources.vso);
    fetcher.multicast(unit, { site: sources.vso, route: routes.tree(sources.vso, sites) }, receivers, done);
  }
}
