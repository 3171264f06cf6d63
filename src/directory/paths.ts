import { Routes, UNREACHABLE } from '../topology/routes.js';
import { directionsOf, hasCache, vsoOf, type Direction, type Topology } from '../topology/topology.js';

/** Finds the caches that lie on the route from one site to another, and that a miss is looked up in. */
export class Paths {
  private readonly vso: number;
  private readonly directions: readonly Direction[];
  /** The routes of the network without failures, built only if a failure cuts the VSO off. */
  private intact?: Routes;
  /** By pair of sites. */
  private readonly known = new Map<number, number[]>();

  /** @param asksVhos Whether the VHOs on a route are asked, as well as the parents. */
  constructor(
    private readonly topology: Topology,
    private readonly routes: Routes,
    private readonly asksVhos: boolean,
  ) {
    this.vso = vsoOf(topology);
    this.directions = directionsOf(topology);
  }

  /**
   * The caches that `site` asks on the way to `source`, nearest first, `source` included. A site that is cut off from
   * `source` asks those caches of its usual route that it can still reach.
   */
  upstreamOf(site: number, source = this.vso): readonly number[] {
    const key = source * this.topology.sites.length + site;
    let caches = this.known.get(key);
    if (!caches) this.known.set(key, (caches = this.find(site, source)));
    return caches;
  }

  forgetRoutes(): void {
    this.known.clear();
  }

  private find(site: number, source: number): number[] {
    const { topology, routes } = this;
    const { links } =
      routes.between(source, site) ?? (this.intact ??= new Routes(topology)).between(source, site)!;
    const isAsked = (other: number): boolean =>
      this.asksVhos ? hasCache(topology.sites[other]) : topology.sites[other].role === 'parent';
    return links
      .map((link) => this.directions[link].from)
      .filter((other) => isAsked(other) && routes.hops(other, site) !== UNREACHABLE)
      .reverse();
  }
}
