import type { NetworkView } from '../policies/run-view.js';
import { directionsOf } from '../topology/topology.js';
import type { RunState } from './run-state.js';

/** A run's network as policies see it. Arrays are copies, so that a policy cannot change the simulation's own. */
export function networkViewOf(state: RunState): NetworkView {
  const { topology, directory, routes, network, forecast, sources } = state;
  return {
    siteIds: topology.sites.map(({ id }) => id),
    vso: sources.vso,
    links: directionsOf(topology),
    holds: (site, unit) => directory.holds(site, unit),
    route: (from, to) => routes.between(from, to)?.links.slice(),
    loadOf(link) {
      const { bytesPerSecond, flows } = network.loadOf(link);
      return { bps: 8 * bytesPerSecond, flows };
    },
    costPerByte(from, to) {
      const route = routes.between(from, to);
      return route ? forecast.minutesPerByte(route) : Infinity;
    },
  };
}
