// The built-in networks. They are built in code, because loading the file readers would slow every replay. The named
// networks are also in topologies/ for users to copy, and a test checks that both versions agree.
import { InputError } from '../base/errors.js';
import { buildTopology, MAX_SITES, siteWithDefaults } from './build.js';
import type { GraphmlOptions } from './graphml.js';
import type { Topology } from './topology.js';

interface Plan {
  readonly shape: string;
  readonly vhos: number;
  readonly capacityBps: number;
  /** A parent that takes the VSO's place in the shape, and its link to the VSO. */
  readonly parent?: { readonly cacheBytes: number; readonly capacityBps: number };
}

export const NAMED_TOPOLOGIES: ReadonlyMap<string, Plan> = new Map([
  ['warren', { shape: 'ring', vhos: 4, capacityBps: 1e9 }],
  ['chicago', { shape: 'ring', vhos: 9, capacityBps: 9.6e9 }],
  ['single', { shape: 'star', vhos: 1, capacityBps: Infinity }],
  [
    'two-level',
    { shape: 'ring', vhos: 4, capacityBps: 1e9, parent: { cacheBytes: 12e12, capacityBps: 2e9 } },
  ],
]);

function regularTopology(name: string, { shape, vhos, capacityBps, parent }: Plan): Topology {
  const numbers = Array.from({ length: vhos }, (_, index) => index + 1);
  const sites = numbers.map((n) =>
    siteWithDefaults(`v${n}`, 'vho', { serves: n < 256 ? [`10.${n}.0.0/16`] : [] }),
  );
  const hub = parent ? vhos + 1 : 0;
  const ends = numbers.map((n) => [shape === 'star' || n === 1 ? hub : n - 1, n]);
  if (shape === 'ring' && vhos > 1) ends.push([vhos, hub]);
  const links = ends.map(([a, b]) => ({ a, b, capacityBps, weight: 1 }));
  if (parent) {
    sites.push(siteWithDefaults('p1', 'parent', { cacheBytes: parent.cacheBytes }));
    links.push({ a: 0, b: hub, capacityBps: parent.capacityBps, weight: 1 });
  }
  return buildTopology(name, [siteWithDefaults('vso', 'vso'), ...sites], links);
}

function byName(name: string): Topology | undefined {
  const plan = NAMED_TOPOLOGIES.get(name);
  if (plan) return regularTopology(name, plan);
  const [, shape, count] = /^(ring|star):(.*)$/.exec(name) ?? [];
  if (!shape) return undefined;
  const vhos = /^\d+$/.test(count) ? Number(count) : 0;
  if (vhos < 1 || vhos >= MAX_SITES)
    throw new InputError(`Topology "${name}" needs a number of VHOs from 1 to ${MAX_SITES - 1}.`);
  return regularTopology(`${shape}:${vhos}`, { shape, vhos, capacityBps: 1e9 });
}

/** Returns a topology that is not from GraphML, or throws if any GraphML option was given for it. */
export function withoutOptions(
  topology: Topology,
  { vso, defaultSpeed, dropUnreachable }: GraphmlOptions,
): Topology {
  const flags = { vso, 'default-speed': defaultSpeed, 'drop-unreachable': dropUnreachable || undefined };
  const [stray] = Object.entries(flags).find(([, value]) => value !== undefined) ?? [];
  if (stray === undefined) return topology;
  throw new InputError(
    `--${stray} is for GraphML, which the topology "${topology.name}" is not. Leave it out.`,
  );
}

/** The built-in topology of that name, or undefined if there is none. */
export function builtInTopology(name: string, options: GraphmlOptions): Topology | undefined {
  const topology = byName(name);
  return topology && withoutOptions(topology, options);
}
