import type { Route } from '../network/route.js';
import type { Arrivals } from '../site/arrivals.js';
import { Rerouter } from '../site/rerouter.js';
import type { UnitCache } from '../site/unit-cache.js';
import type { Outage } from '../topology/failures.js';
import type { RunConfig } from '../model/config.js';
import type { RunState } from './run-state.js';

/** Schedules the failures and repairs of links and sites. When a site goes down, so do its links. */
export function scheduleOutages(state: RunState, arrivals: Arrivals, { topology, outages }: RunConfig): void {
  const { clock, routes, sources, directory, caches, fetcher } = state;
  const rerouter = new Rerouter(state);

  function failViewers({ site, pins, feeds }: UnitCache): void {
    for (const viewing of new Set([...arrivals.viewingsAt(site), ...fetcher.viewingsWaitingAt(site)]))
      fetcher.leave(site, viewing, 'failed');
    pins.unpinViewers();
    feeds.releaseAll();
  }

  function reshape(): void {
    const current = outages.filter(({ from, to }) => from <= clock.now && clock.now < to);
    const down = (kind: Outage['kind']): Set<number> =>
      new Set(current.filter((outage) => outage.kind === kind).map((outage) => outage.index));
    const [sites, links] = [down('site'), down('link')];
    topology.links.forEach(({ a, b }, link) => {
      if (sites.has(a) || sites.has(b)) links.add(link);
    });
    for (const cache of caches) {
      if (sites.has(cache.site) && !cache.isDown) failViewers(cache);
      cache.isDown = sites.has(cache.site);
    }
    routes.avoid(links);
    sources.forgetRoutes();
    directory.regroup(routes.islands());
    rerouter.reroute((route: Route) => route.links.some((direction) => links.has(direction >> 1)));
  }

  const changes = new Set(outages.flatMap(({ from, to }) => [Math.max(0, from), Math.max(0, to)]));
  for (const time of changes) if (time < Infinity) state.timers.at(time, reshape);
}
