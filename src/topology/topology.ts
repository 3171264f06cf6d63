// The network as plain data: its sites and their links.

/**
 * The VSO holds the library. A VHO (hub office) has a cache and serves homes, a parent has a cache and no homes, and a
 * router has neither.
 */
export const ROLES = ['vso', 'vho', 'parent', 'router'] as const;
export type Role = (typeof ROLES)[number];

export interface Site {
  readonly id: string;
  readonly role: Role;
  readonly cacheBytes: number;
  readonly ramBytes: number;
  /** The limit on the total bitrate that the site sends to other sites at one time. */
  readonly egressBps: number;
  /** The site labels and CIDR blocks whose requests are assigned to this site. */
  readonly serves: readonly string[];
  /** The policy of this site's cache, in place of the run's. */
  readonly policy?: string;
}

/** A full-duplex link. Link `i` has direction `2i` from `a` to `b`, and direction `2i + 1` back. */
export interface Link {
  /** Indexes into `sites`. */
  readonly a: number;
  readonly b: number;
  readonly capacityBps: number;
  readonly weight: number;
}

/**
 * A site or link that goes down. Times stay as text, since resolving a date needs the trace's first day and time
 * zone.
 */
export interface Failure {
  readonly kind: 'site' | 'link';
  readonly index: number;
  readonly at?: string;
  readonly for?: string;
  readonly until?: string;
}

/** A validated, connected network with one VSO. Plain data; Infinity stands for unlimited. */
export interface Topology {
  readonly name: string;
  readonly sites: readonly Site[];
  readonly links: readonly Link[];
  readonly failures?: readonly Failure[];
  /** Messages for the user about what was assumed or dropped when the topology was read. */
  readonly notes?: readonly string[];
}

/** The index of the VSO among the sites. */
export function vsoOf(topology: Topology): number {
  return topology.sites.findIndex((site) => site.role === 'vso');
}

/** The indexes of the VHOs among the sites. */
export function vhosOf(topology: Topology): number[] {
  return topology.sites.flatMap((site, index) => (site.role === 'vho' ? [index] : []));
}

export function hasCache({ role }: Pick<Site, 'role'>): boolean {
  return role === 'vho' || role === 'parent';
}

/** The indexes of the VHOs and parents among the sites. */
export function cachesOf(topology: Topology): number[] {
  return topology.sites.flatMap((site, index) => (hasCache(site) ? [index] : []));
}

export function parentsOf(topology: Topology): Site[] {
  return topology.sites.filter((site) => site.role === 'parent');
}

export function linkName({ sites, links }: Topology, link: number): string {
  return `${sites[links[link].a].id}-${sites[links[link].b].id}`;
}

export interface Direction {
  readonly from: number;
  readonly to: number;
  readonly capacityBps: number;
}

/** Both directions of every link, numbered as `Link` describes. */
export function directionsOf(topology: Topology): Direction[] {
  return topology.links.flatMap(({ a, b, capacityBps }) => [
    { from: a, to: b, capacityBps },
    { from: b, to: a, capacityBps },
  ]);
}

/**
 * Scales every cache, RAM, egress limit and link by `share`, to match a trace sampled to that share of its titles.
 */
export function scaleTopology(topology: Topology, share: number): Topology {
  return {
    ...topology,
    sites: topology.sites.map((site) => ({
      ...site,
      cacheBytes: Math.round(site.cacheBytes * share),
      ramBytes: Math.round(site.ramBytes * share),
      egressBps: site.egressBps * share,
    })),
    links: topology.links.map((link) => ({ ...link, capacityBps: link.capacityBps * share })),
  };
}
