import type { Topology } from './topology.js';

/**
 * Scales every cache, RAM, egress limit and link by `share`, to match a trace sampled to that share of its titles.
 */
export function scaleTopology(topology: Topology, share: number): Topology {
  return {
    ...topology,
    sites: topology.sites.map((site) => ({
      ...site,
      cacheBytes: Math.round(site.cacheBytes * share),
      ramBytes: Math.round(site.ramBytes * share),
      egressBps: site.egressBps * share,
    })),
    links: topology.links.map((link) => ({ ...link, capacityBps: link.capacityBps * share })),
  };
}
