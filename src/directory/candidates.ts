import type { Route } from '../network/route.js';
import { UNREACHABLE, type Routes } from '../topology/routes.js';

/** A site that could send, and the way from there. */
export interface Source {
  readonly site: number;
  readonly route: Route;
}

/** A site that another may ask. Its route is built when first read, since most candidates never send. */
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

/** Those of `sites` that can reach `destination`, by rising hops. They hold until the routes change. */
export function candidatesAmong(sites: readonly number[], destination: number, routes: Routes): Candidate[] {
  return sites
    .map((site) => new Candidate(routes, site, destination, routes.hops(site, destination)))
    .filter(({ site, hops }) => site !== destination && hops !== UNREACHABLE)
    .sort((x, y) => x.hops - y.hops);
}
