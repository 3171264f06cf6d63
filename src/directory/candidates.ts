import type { Route } from '../network/route.js';
import { UNREACHABLE, type Routes } from '../topology/routes.js';

/** A site that could send a unit, and the route from that site. */
export interface Source {
  readonly site: number;
  readonly route: Route;
}

/** A site that another site may fetch from. The route is built lazily, since most candidates never send. */
export class Candidate implements Source {
  private built: Route | undefined = undefined;

  constructor(
    private readonly routes: Routes,
    readonly site: number,
    private readonly destination: number,
    readonly hops: number,
  ) {}

  get route(): Route {
    return (this.built ??= this.routes.between(this.site, this.destination)!);
  }
}

/** The `sites` that can reach `destination`, nearest first. The result is valid until the routes change. */
export function candidatesAmong(sites: readonly number[], destination: number, routes: Routes): Candidate[] {
  return sites
    .map((site) => new Candidate(routes, site, destination, routes.hops(site, destination)))
    .filter(({ site, hops }) => site !== destination && hops !== UNREACHABLE)
    .sort((x, y) => x.hops - y.hops);
}
