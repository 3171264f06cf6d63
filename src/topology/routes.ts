import { dijkstra } from 'graphology-shortest-path';
import type { Route } from '../network/route.js';
import { graphOf, type SiteGraph } from './graph.js';
import type { Topology } from './topology.js';

/** Lowest-weight routes, found once per source. Ties follow the order of the topology's sites. */
export class Routes {
  private graph: SiteGraph;
  private bySource: (Route | undefined)[][] = [];
  private readonly trees = new Map<string, Route>();
  private count = 0;

  constructor(private readonly topology: Topology) {
    this.graph = graphOf(topology);
  }

  /** From now on, routes use none of these links. */
  avoid(links: ReadonlySet<number>): void {
    this.graph = graphOf(this.topology, (link) => !links.has(link));
    this.bySource = [];
    this.trees.clear();
  }

  /** The sites, in groups that can reach each other. */
  islands(): number[][] {
    const islands: number[][] = [];
    for (const site of this.topology.sites.keys()) {
      const island = islands.find(([first]) => this.between(first, site));
      if (island) island.push(site);
      else islands.push([site]);
    }
    return islands;
  }

  /** Undefined when `destination` cannot be reached. */
  between(source: number, destination: number): Route | undefined {
    return (this.bySource[source] ??= this.findFrom(source))[destination];
  }

  /** The shortest-path tree to `destinations`, with each link in it once. */
  tree(source: number, destinations: readonly number[]): Route {
    const key = `${source}>${destinations.join()}`;
    if (!this.trees.has(key)) {
      const links = destinations.flatMap((destination) => this.between(source, destination)?.links ?? []);
      this.trees.set(key, this.routeOver([...new Set(links)]));
    }
    return this.trees.get(key)!;
  }

  private findFrom(source: number): (Route | undefined)[] {
    const paths: Partial<Record<number, string[]>> = dijkstra.singleSource(this.graph, source, 'weight');
    return this.topology.sites.map((_, destination) => {
      const path = paths[destination];
      return (
        path && this.routeOver(path.slice(1).map((to, hop) => this.direction(Number(path[hop]), Number(to))))
      );
    });
  }

  private routeOver(links: number[]): Route {
    return { id: this.count++, links };
  }

  private direction(from: number, to: number): number {
    const link = this.graph.getEdgeAttribute(from, to, 'link');
    return 2 * link + (this.topology.links[link].a === from ? 0 : 1);
  }
}
