import type { Source } from '../directory/candidates.js';
import type { Directory } from '../directory/directory.js';
import type { Sources } from '../directory/sources.js';
import type { Read } from '../model/observer.js';
import type { Network } from '../network/network.js';
import type { Route } from '../network/route.js';
import { UNREACHABLE, type Routes } from '../topology/routes.js';
import { directionsOf, type Direction, type Topology } from '../topology/topology.js';
import type { Fetcher } from './fetcher.js';
import type { Receiver, UnitFlow } from './flows.js';
import type { Pins } from './pins.js';

interface UpstreamCache extends Receiver {
  readonly pins: Pins;
  lookUpFor(read: Read): boolean;
  has(unit: number): boolean;
  admit(unit: number, passingTo?: number): boolean;
}

interface UpstreamContext {
  readonly topology: Topology;
  readonly routes: Routes;
  readonly network: Network;
  readonly directory: Directory;
  readonly sources: Sources;
  readonly fetcher: Fetcher;
  readonly caches: readonly UpstreamCache[];
}

/** Which caches on a miss's way back are offered the unit. */
export interface CopyRules {
  /** Of the caches that were asked, only the first below the source. */
  readonly down: boolean;
  /** Also the VHOs that a transfer passes without asking them. */
  readonly inTransit: boolean;
}

/** Where a miss is served from. */
export interface Supply extends Source {
  /** The upstream caches to ask, nearest first. The last is the source, unless that is the VSO. */
  readonly asked?: readonly number[];
}

/** The sites that a miss's bytes visit, in order. */
function stopsOf(source: number, asked: readonly number[], site: number): number[] {
  return [source, ...asked.filter((other) => other !== source).reverse(), site];
}

/**
 * Serves misses through the caches of other sites: parents, the VHOs on the way under `source=path`, and the pointer
 * VHO under `source=hash`. It also offers the copies in transit. A run with none of these has no such object.
 */
export class Upstream {
  private readonly directions: readonly Direction[];

  constructor(
    private readonly run: UpstreamContext,
    private readonly copies: CopyRules,
  ) {
    this.directions = directionsOf(run.topology);
  }

  /** Finds the source of a miss, without telling any cache. A cache at its egress limit is passed by. */
  find({ site, unit, from, bytesPerSecond }: Read): Supply | 'failed' | 'refused' {
    const { topology, routes, network, sources, fetcher } = this.run;
    const chosen = sources.usesDirectory ? sources.choose(site, unit, bytesPerSecond) : 'failed';
    const last = typeof chosen === 'string' ? sources.vso : chosen.site;
    if (topology.sites[last].role === 'vho') return chosen;

    const asked = this.cachesAsked(site, unit, last).filter((other) =>
      sources.accepts(other, bytesPerSecond),
    );
    const holder = asked.findIndex((other) => fetcher.canSend(other, unit, from));
    const source = holder < 0 ? last : asked[holder];
    if (routes.hops(source, site) === UNREACHABLE || !sources.accepts(source, bytesPerSecond))
      return chosen === 'refused' ? chosen : 'failed';
    if (holder >= 0) asked.length = holder + 1;
    const route = routes.through(stopsOf(source, asked, site));
    return network.hasRoom(route, bytesPerSecond) ? { site: source, route, asked } : 'refused';
  }

  /**
   * Offers the unit to the caches on the way back. One transfer fills all that take it, and a viewer whose own cache
   * does not is streamed to from the last of them.
   */
  fetch(read: Read, { site: found, asked = [] }: Supply): void {
    const { routes, fetcher, caches } = this.run;
    const { unit } = read;
    // A policy that sees the read may place units at once. That can make a nearer cache the source, and must not
    // evict the copy that was found.
    const pins = asked.at(-1) === found ? caches[found].pins : undefined;
    pins?.hold(unit);
    const holder = asked.findIndex((site) => caches[site].lookUpFor(read));
    pins?.release(unit);
    const source = holder < 0 ? found : asked[holder];

    const stops = stopsOf(source, holder < 0 ? asked : asked.slice(0, holder), read.site);
    const takers = stops
      .slice(1, this.copies.down ? 2 : undefined)
      .map((site) => caches[site])
      .filter((cache) => !cache.has(unit) && cache.admit(unit));
    const end = takers.length > 0 ? stops.indexOf(takers.at(-1)!.site) : 0;
    if (end > 0) {
      const route = routes.through(stops.slice(0, end + 1));
      const receivers = this.copies.inTransit ? this.withTransit(unit, route, takers) : takers;
      fetcher.transfer(read, { site: source, route }, receivers);
    }
    if (stops[end] !== read.site)
      fetcher.stream(read, { site: stops[end], route: routes.through(stops.slice(end)) });
  }

  /** The nearest upstream cache that can send the rest of a cut flow to `site`, if there is one. */
  sourceOfRest({ unit, startByte, bytesPerSecond }: UnitFlow, site: number): Source | undefined {
    const { routes, network, sources, fetcher } = this.run;
    return this.cachesAsked(site, unit, sources.vso)
      .filter((other) => fetcher.canSend(other, unit, startByte) && sources.accepts(other, bytesPerSecond))
      .map((other) => ({ site: other, route: routes.between(other, site)! }))
      .find(({ route }) => network.hasRoom(route, bytesPerSecond));
  }

  /** The receivers of a transfer, in order: its takers, and the VHOs on its route that admit the unit in transit. */
  private withTransit(unit: number, route: Route, takers: readonly UpstreamCache[]): UpstreamCache[] {
    const { topology, caches } = this.run;
    const receiver = takers[takers.length - 1].site;
    const admits = (cache: UpstreamCache): boolean =>
      topology.sites[cache.site].role === 'vho' && !cache.has(unit) && cache.admit(unit, receiver);
    return route.links
      .map((link) => caches[this.directions[link].to])
      .filter((cache) => takers.includes(cache) || admits(cache));
  }

  /** The caches that `site` asks on the way to `source`, in order. */
  private cachesAsked(site: number, unit: number, source: number): readonly number[] {
    const { directory, sources } = this.run;
    const owner = directory.ownerFor(site, unit);
    return owner === site
      ? sources.paths.upstreamOf(site, source)
      : [owner, ...sources.paths.upstreamOf(owner, source)];
  }
}
