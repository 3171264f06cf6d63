import { dijkstra, undirectedSingleSourceLength } from 'graphology-shortest-path';
import type { Route } from '../network/route.js';
import { graphOf, type SiteGraph } from './graph.js';
import { directionsOf, type Topology } from './topology.js';

/** The hop count where there is no route. */
export const UNREACHABLE = -1;

/** The lowest-weight paths from one source, by destination. The limits on sites and links let 16 bits do. */
interface PathTree {
  readonly hops: Int16Array;
  /** The link direction by which the path arrives. */
  readonly lastLink: Uint16Array;
}

/**
 * Lowest-weight routes. Ties follow the order of the topology's sites.
 *
 * A route is built when it is first asked for, since all of a ring's together grow with the cube of its size.
 */
export class Routes {
  private graph: SiteGraph;
  private readonly hasEqualWeights: boolean;
  /** By link direction: the site that it leaves. */
  private readonly starts: number[];
  private bySource: (PathTree | undefined)[] = [];
  /** Paths by their pair of sites, and trees by a text that lists theirs. */
  private readonly built = new Map<number | string, Route>();
  private count = 0;

  constructor(private readonly topology: Topology) {
    this.graph = graphOf(topology);
    this.starts = directionsOf(topology).map(({ from }) => from);
    this.hasEqualWeights = topology.links.every(({ weight }) => weight === topology.links[0].weight);
  }

  /** From now on, routes use none of these links. */
  avoid(links: ReadonlySet<number>): void {
    this.graph = graphOf(this.topology, (link) => !links.has(link));
    this.bySource = [];
    this.built.clear();
  }

  /** The sites, in groups that can reach each other. */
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

  /** The number of links on the route, or UNREACHABLE. It builds no route. */
  hops(source: number, destination: number): number {
    // With equal weights the way back has as many hops, so one search serves every source.
    if (this.hasEqualWeights) return this.pathsFrom(destination).hops[source];
    return this.pathsFrom(source).hops[destination];
  }

  /** Undefined when `destination` cannot be reached. */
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

  /** Brandes' form of Dijkstra's search gives predecessors, where `singleSource` copies out every path. */
  private findPaths(source: number): PathTree {
    const [byDistance, predecessors] = dijkstra.brandes(this.graph, source, 'weight');
    const hops = new Int16Array(this.topology.sites.length).fill(UNREACHABLE);
    const lastLink = new Uint16Array(hops.length);
    hops[source] = 0;
    for (const node of byDistance.slice(1)) {
      // Of predecessors that tie, the first is the one that the search met first.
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
