export interface Site {
  readonly id: string;
  readonly role: 'vso' | 'vho';
  readonly cacheBytes: number;
  readonly ramBytes: number;
  /** The summed bitrates that the site will send to other sites at once. */
  readonly egressBps: number;
  /** Site labels and CIDR blocks whose requests come here. */
  readonly serves: readonly string[];
}

/** Full duplex: link `i` has direction `2i` from `a` to `b`, and `2i + 1` back. */
export interface Link {
  /** Indexes into `sites`. */
  readonly a: number;
  readonly b: number;
  readonly capacityBps: number;
  readonly weight: number;
}

/** A validated, connected network with one VSO. Plain data; Infinity stands for unlimited. */
export interface Topology {
  readonly name: string;
  readonly sites: readonly Site[];
  readonly links: readonly Link[];
}

export function vsoOf(topology: Topology): number {
  return topology.sites.findIndex((site) => site.role === 'vso');
}

export function vhosOf(topology: Topology): number[] {
  return topology.sites.flatMap((site, index) => (site.role === 'vho' ? [index] : []));
}

export interface Direction {
  readonly from: number;
  readonly to: number;
  readonly capacityBps: number;
}

export function directionsOf(topology: Topology): Direction[] {
  return topology.links.flatMap(({ a, b, capacityBps }) => [
    { from: a, to: b, capacityBps },
    { from: b, to: a, capacityBps },
  ]);
}
