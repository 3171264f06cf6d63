import { UndirectedGraph } from 'graphology';
import { dijkstra, undirectedSingleSourceLength } from 'graphology-shortest-path';
import type { Route } from '../network/route.js';
import { directionsOf, type Topology } from './topology.js';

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

/** The hop count where there is no route. */
export const UNREACHABLE = -1;

/** The shortest-path tree from one source, indexed by destination. The limits on sites and links fit in 16 bits. */
interface PathTree {
  readonly hops: Int16Array;
  /** The link direction by which the path arrives. */
  readonly lastLink: Uint16Array;
}

/**
 * Shortest-path routing by link weight. Ties follow the order of the topology's sites.
 *
 * Routes are built on first use, since storing all routes of a ring takes space cubic in the number of sites.
 */
export class Routes {
  private graph: SiteGraph;
  private readonly hasEqualWeights: boolean;
  /** The site at which each link direction starts. */
  private readonly starts: number[];
  private bySource: (PathTree | undefined)[] = [];
  /**
   * The routes built so far. A path's key is a number for its pair of sites, and any other key is a list of its sites.
   */
  private readonly built = new Map<number | string, Route>();
  private count = 0;

  constructor(private readonly topology: Topology) {
    this.graph = graphOf(topology);
    this.starts = directionsOf(topology).map(({ from }) => from);
    this.hasEqualWeights = topology.links.every(({ weight }) => weight === topology.links[0].weight);
  }

  /** Makes all later routes avoid these links, in place of any links avoided before. */
  avoid(links: ReadonlySet<number>): void {
    this.graph = graphOf(this.topology, (link) => !links.has(link));
    this.bySource = [];
    this.built.clear();
  }

  /** The connected components: groups of sites that can reach each other. */
  islands(): number[][] {
    const islands: number[][] = [];
    const left = new Set(this.topology.sites.keys());
    for (const first of left) {
      const distances = undirectedSingleSourceLength(this.graph, first);
      const island = [...left].filter((site) => site in distances);
      for (const site of island) left.delete(site);
      islands.push(island);
    }
    return islands;
  }

  /** The number of links on the route, or UNREACHABLE. Cheaper than `between`, since no route is built. */
  hops(source: number, destination: number): number {
    // With equal weights, hop counts are symmetric, so one search from the destination serves every source.
    if (this.hasEqualWeights) return this.pathsFrom(destination).hops[source];
    return this.pathsFrom(source).hops[destination];
  }

  /** The route from `source` to `destination`, or undefined if there is none. */
  between(source: number, destination: number): Route | undefined {
    const { hops, lastLink } = this.pathsFrom(source);
    if (hops[destination] === UNREACHABLE) return undefined;
    return this.routeOf(source * hops.length + destination, () => {
      const links = new Array<number>(hops[destination]);
      for (let site = destination; site !== source; site = this.starts[lastLink[site]]) {
        links[hops[site] - 1] = lastLink[site];
      }
      return links;
    });
  }

  /** The route that visits `stops` in order, with each link in it once. The stops must be able to reach each other. */
  through(stops: readonly number[]): Route {
    if (stops.length === 2) return this.between(stops[0], stops[1])!;
    return this.routeOf(stops.join(), () => [
      ...new Set(stops.slice(1).flatMap((stop, leg) => this.between(stops[leg], stop)!.links)),
    ]);
  }

  /** The shortest-path tree to `destinations`, with each link in it once. */
  tree(source: number, destinations: readonly number[]): Route {
    const { hops, lastLink } = this.pathsFrom(source);
    return this.routeOf(`${source}>${destinations.join()}`, () => {
      const isReached = new Uint8Array(hops.length);
      return destinations.flatMap((destination) => {
        const branch: number[] = [];
        for (let site = destination; hops[site] > 0 && !isReached[site]; site = this.starts[lastLink[site]]) {
          isReached[site] = 1;
          branch.push(lastLink[site]);
        }
        return branch.reverse();
      });
    });
  }

  private routeOf(key: number | string, findLinks: () => number[]): Route {
    let route = this.built.get(key);
    if (!route) this.built.set(key, (route = { id: this.count++, links: findLinks() }));
    return route;
  }

  private pathsFrom(source: number): PathTree {
    return (this.bySource[source] ??= this.findPaths(source));
  }

  /**
   * Runs Dijkstra's algorithm. graphology's `brandes` returns predecessors, whereas `singleSource` copies every path.
   */
  private findPaths(source: number): PathTree {
    const [byDistance, predecessors] = dijkstra.brandes(this.graph, source, 'weight');
    const hops = new Int16Array(this.topology.sites.length).fill(UNREACHABLE);
    const lastLink = new Uint16Array(hops.length);
    hops[source] = 0;
    for (const node of byDistance.slice(1)) {
      // On a tie, use the predecessor that the search reached first.
      const [previous, site] = [Number(predecessors[node][0]), Number(node)];
      hops[site] = hops[previous] + 1;
      lastLink[site] = this.direction(previous, site);
    }
    return { hops, lastLink };
  }

  private direction(from: number, to: number): number {
    const link = this.graph.getEdgeAttribute(from, to, 'link');
    return 2 * link + (this.starts[2 * link] === from ? 0 : 1);
  }
}
