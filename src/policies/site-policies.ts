// Decides which policy runs each cache of a topology, and checks that the policy can work in that position.
import { InputError, withErrorContext } from '../base/errors.js';
import type { SourceRule } from '../directory/sources.js';
import { hasCache, vhosOf, type Site, type Topology } from '../topology/topology.js';
import type { Plugin } from './plugin.js';
import type { PolicyDefinition } from './policy.js';
import { SHARED_OPTIONS } from './shared-options.js';
import { parseTiers, resolvePolicy, type ResolvedPolicy } from './spec.js';

/** Whether the misses of other sites can be looked up in the site's cache. */
export function isUpstream(topology: Topology, site: number, source: SourceRule): boolean {
  if (topology.sites[site].role === 'parent') return true;
  if (source === 'hash') return vhosOf(topology).length > 1;
  return source === 'path' && topology.links.filter(({ a, b }) => a === site || b === site).length > 1;
}

/** The error for a policy that follows its own site's viewers, at a site that other sites' misses reach. */
export function cannotBeUpstream(
  name: string,
  topology: Topology,
  site: number,
  source: SourceRule,
): InputError {
  const { id, role } = topology.sites[site];
  const [position, remedy] =
    role === 'parent'
      ? ['is a parent', 'Give that site a policy of its own in the topology file, such as "policy: lru".']
      : [`serves other sites under source=${source}`, 'Choose another policy or source.'];
  return new InputError(
    `Policy ${name} needs every read of a cache to come from the site's own viewers, but ${id} ${position}. ${remedy}`,
  );
}

/** The policy of a parent that names none and cannot run the run's. */
export const FALLBACK = 'lru';

export function needsFallback({ role, policy }: Site, { needsOwnViewers }: PolicyDefinition): boolean {
  return role === 'parent' && policy === undefined && needsOwnViewers === true;
}

function resolveOwn(spec: string, run: ResolvedPolicy, plugins?: readonly Plugin[]): ResolvedPolicy {
  const own = resolvePolicy(spec, plugins);
  const { name, defaults, holdsLibrary, options } = own.definition;
  if (own.ram) throw new InputError("A site's policy has no RAM tier. Put that in the run's policy.");
  if (holdsLibrary) throw new InputError(`${name} is a policy for a whole run, not for one site.`);
  const isShared = (key: string): boolean =>
    key in SHARED_OPTIONS && (!(key in options) || key in (defaults ?? {}));
  const shared = Object.keys(parseTiers(spec)[0].settings).find(isShared);
  if (shared) throw new InputError(`All sites have the same ${shared}. Set it in the run's policy.`);
  if (defaults?.chunk && run.values.chunk.length === Infinity)
    throw new InputError(
      `${name} caches chunks, which all sites share. Add chunk=${defaults.chunk} to the run's policy.`,
    );
  return own;
}

/** By site: its own policy, or else the run's. Sites that name the same policy get the same object. */
export function sitePolicies(
  topology: Topology,
  run: ResolvedPolicy,
  plugins?: readonly Plugin[],
): ResolvedPolicy[] {
  const { source } = run.values;
  const { name, holdsLibrary } = run.definition;
  if (holdsLibrary && source === 'hash')
    throw new InputError(`Policy ${name} stores every title at every VHO, which source=hash forbids.`);
  const bySpec = new Map([[run.spec, run]]);
  return topology.sites.map((site, index) => {
    const { id, role } = site;
    const spec = needsFallback(site, run.definition) ? FALLBACK : site.policy;
    let policy = run;
    if (spec !== undefined) {
      if (holdsLibrary && role === 'vho')
        throw new InputError(
          `Policy ${name} fills every VHO, but ${id} has a policy of its own. Remove one.`,
        );
      const own = withErrorContext(`The policy of site ${id}`, () => resolveOwn(spec, run, plugins));
      bySpec.set(own.spec, (policy = bySpec.get(own.spec) ?? own));
    }
    if (hasCache(site) && policy.definition.needsOwnViewers && isUpstream(topology, index, source))
      throw cannotBeUpstream(policy.definition.name, topology, index, source);
    return policy;
  });
}
