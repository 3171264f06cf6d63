import type { Topology } from './topology.js';

/** The network for a sample of `share` of the titles: that share of every cache, RAM, egress limit and link. */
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
