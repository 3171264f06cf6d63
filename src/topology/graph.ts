import { UndirectedGraph } from 'graphology';
import type { Topology } from './topology.js';

export type SiteGraph = UndirectedGraph<object, { link: number; weight: number }>;

/** The topology as a graphology graph, whose nodes are site indexes. Only links that pass `usable` are included. */
export function graphOf(topology: Topology, usable: (link: number) => boolean = () => true): SiteGraph {
  const graph: SiteGraph = new UndirectedGraph();
  topology.sites.forEach((_, site) => graph.addNode(site));
  topology.links.forEach(({ a, b, weight }, link) => {
    if (usable(link)) graph.addEdge(a, b, { link, weight });
  });
  return graph;
}
