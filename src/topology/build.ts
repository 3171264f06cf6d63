import { InputError } from '../base/errors.js';
import { Routes } from './routes.js';
import { vsoOf, type Link, type Site, type Topology } from './topology.js';

export const MAX_SITES = 1024;

/** A site with 4 TB of cache and 14 GB of RAM, unless `given` says otherwise. The VSO has the library and no cache. */
export function siteWithDefaults(id: string, role: Site['role'], given: Partial<Site> = {}): Site {
  return {
    id,
    role,
    cacheBytes: role === 'vso' ? 0 : (given.cacheBytes ?? 4e12),
    ramBytes: role === 'vso' ? 0 : (given.ramBytes ?? 14e9),
    egressBps: given.egressBps ?? Infinity,
    serves: given.serves ?? [],
  };
}

/** Parallel links act as one with their summed capacity. */
function mergeParallel(links: readonly Link[]): Link[] {
  const merged = new Map<number, Link>();
  for (const link of links) {
    const ends = Math.min(link.a, link.b) * MAX_SITES + Math.max(link.a, link.b);
    const twin = merged.get(ends);
    merged.set(ends, {
      ...(twin ?? link),
      capacityBps: link.capacityBps + (twin?.capacityBps ?? 0),
      weight: Math.min(link.weight, twin?.weight ?? Infinity),
    });
  }
  return [...merged.values()];
}

/** Checks what holds for every topology, wherever it came from. */
export function buildTopology(name: string, sites: readonly Site[], links: readonly Link[]): Topology {
  if (sites.length > MAX_SITES)
    throw new InputError(`There are ${sites.length} sites. The most is ${MAX_SITES}.`);
  const vsos = sites.filter((site) => site.role === 'vso').length;
  if (vsos !== 1) throw new InputError(`${vsos} sites have the role vso. Give it to exactly one.`);
  if (sites.length === 1) throw new InputError('No site has the role vho. Add at least one.');

  const topology = { name, sites, links: mergeParallel(links) };
  const routes = new Routes(topology);
  const cutOff = sites.filter((_, site) => !routes.between(vsoOf(topology), site)).map((site) => site.id);
  if (cutOff.length > 0) {
    const named = cutOff.slice(0, 8).join(', ') + (cutOff.length > 8 ? ` and ${cutOff.length - 8} more` : '');
    throw new InputError(
      `The topology is disconnected: no path leads from the VSO to ${named}. Add a link, or remove those sites.`,
    );
  }
  return topology;
}
