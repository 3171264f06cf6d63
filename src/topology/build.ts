// Builds and validates a `Topology`. The built-in, YAML and GraphML topologies all pass through here.
import { InputError } from '../base/errors.js';
import { Routes } from './routes.js';
import { hasCache, vsoOf, type Link, type Site, type Topology } from './topology.js';

export const MAX_SITES = 1024;
const MAX_LINKS = 10_000;

/** A site with 4 TB of cache and 14 GB of RAM, as far as its role has them, unless `given` says otherwise. */
export function siteWithDefaults(id: string, role: Site['role'], given: Partial<Site> = {}): Site {
  return {
    id,
    role,
    cacheBytes: hasCache({ role }) ? (given.cacheBytes ?? 4e12) : 0,
    ramBytes: role === 'vho' ? (given.ramBytes ?? 14e9) : 0,
    egressBps: given.egressBps ?? Infinity,
    serves: given.serves ?? [],
    ...(given.policy !== undefined && { policy: given.policy }),
  };
}

/** Merges parallel links into one. `combine` gives the merged capacity, by default the sum. */
export function mergeParallel(
  links: readonly Link[],
  combine = (x: number, y: number): number => x + y,
): Link[] {
  const merged = new Map<number, Link>();
  for (const link of links) {
    const ends = Math.min(link.a, link.b) * MAX_SITES + Math.max(link.a, link.b);
    const twin = merged.get(ends);
    merged.set(ends, {
      ...(twin ?? link),
      capacityBps: twin ? combine(link.capacityBps, twin.capacityBps) : link.capacityBps,
      weight: Math.min(link.weight, twin?.weight ?? Infinity),
    });
  }
  return [...merged.values()];
}

/** Joins the first `limit` names for a message, and counts the rest. */
export function someOf(names: readonly string[], limit = 8): string {
  return names.slice(0, limit).join(', ') + (names.length > limit ? ` and ${names.length - limit} more` : '');
}

export function checkSize(sites: number, links: number): void {
  if (sites > MAX_SITES) throw new InputError(`There are ${sites} sites. The most is ${MAX_SITES}.`);
  if (links > MAX_LINKS) throw new InputError(`There are ${links} links. The most is ${MAX_LINKS}.`);
}

/** The sites to which no path leads from the VSO. */
export function unreachable(topology: Topology): number[] {
  const vso = vsoOf(topology);
  const reached = new Set(new Routes(topology).islands().find((island) => island.includes(vso)));
  return [...topology.sites.keys()].filter((site) => !reached.has(site));
}

/** Builds a topology, and checks that it has one VSO, at least one VHO, and a path from the VSO to every site. */
export function buildTopology(name: string, sites: readonly Site[], links: readonly Link[]): Topology {
  checkSize(sites.length, links.length);
  const vsos = sites.filter((site) => site.role === 'vso').length;
  if (vsos !== 1) throw new InputError(`${vsos} sites have the role vso. Give it to exactly one.`);
  if (!sites.some((site) => site.role === 'vho'))
    throw new InputError('No site has the role vho. Add at least one.');

  const topology = { name, sites, links: mergeParallel(links) };
  const cutOff = unreachable(topology);
  if (cutOff.length > 0) {
    const named = someOf(cutOff.map((site) => sites[site].id));
    throw new InputError(
      `The topology is disconnected: no path leads from the VSO to ${named}. Add a link, or remove those sites.`,
    );
  }
  return topology;
}
