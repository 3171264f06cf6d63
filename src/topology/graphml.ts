// Converts a GraphML network to a `Topology`, by the conventions of the Internet Topology Zoo (Knight et al., IEEE
// JSAC 2011).
import { InputError, withErrorContext } from '../base/errors.js';
import { formatCount, parseBytes, type Quantity } from '../base/quantity.js';
import { buildTopology, checkSize, mergeParallel, siteWithDefaults, someOf, unreachable } from './build.js';
import { parseGraphml, type GraphmlEdge, type GraphmlNode } from './graphml-file.js';
import { parseSpeed, speedsOf } from './graphml-speeds.js';
import { ROLES, type Link, type Role, type Site, type Topology } from './topology.js';

export interface GraphmlOptions {
  /** The label or id of the node that holds the library. */
  vso?: string;
  /** The speed of an edge that has none. */
  defaultSpeed?: Quantity;
  /** Leave out the nodes that the VSO cannot reach. */
  dropUnreachable?: boolean;
}

type Note = (text: string) => void;

function labelOf({ id, data }: GraphmlNode): string {
  return (data.label?.trim() || id).normalize();
}

function fullName(node: GraphmlNode): string {
  return `${labelOf(node)}#${node.id}`;
}

/** The site id of each node: its label, or `label#id` if the label is ambiguous. */
function siteIds(nodes: readonly GraphmlNode[]): string[] {
  const uses = new Map<string, number>();
  for (const name of [...nodes.map(labelOf), ...nodes.map(fullName)])
    uses.set(name, (uses.get(name) ?? 0) + 1);
  const ids = nodes.map((node) => (uses.get(labelOf(node)) === 1 ? labelOf(node) : fullName(node)));
  const twice = ids.find((id, index) => ids.indexOf(id) < index);
  if (twice !== undefined) throw new InputError(`Two nodes would be called "${twice}". Change a label.`);
  return ids;
}

/** The node's `role`. Other programs use that attribute too, so any other value counts as none. */
function roleOf({ data }: GraphmlNode): Role | undefined {
  return ROLES.find((role) => role === data.role?.trim().toLowerCase());
}

/** The site of a node other than the VSO. `cache` and `policy` are read only where a role is stated. */
function siteOf(node: GraphmlNode, id: string): Site {
  const role = roleOf(node);
  if (role !== 'vho' && role !== 'parent') return siteWithDefaults(id, role === 'router' ? role : 'vho');
  const [cache, policy] = [node.data.cache, node.data.policy].map((text) => text?.trim() || undefined);
  const cacheBytes =
    cache === undefined ? undefined : withErrorContext(`the cache of ${id}`, () => parseBytes(cache));
  return siteWithDefaults(id, role, { cacheBytes, policy });
}

function noteRoles(nodes: readonly GraphmlNode[], { sites }: Topology, note: Note): void {
  for (const role of ['parent', 'router']) {
    const named = sites.filter((site) => site.role === role).map(({ id }) => id);
    if (named.length > 0) note(`Read ${formatCount(named.length, role)}, with no homes: ${someOf(named)}.`);
  }
  const unknown = new Set(nodes.flatMap((node) => (roleOf(node) ? [] : node.data.role?.trim() || [])));
  if (unknown.size > 0)
    note(`Ignored roles other than ${ROLES.join(', ')}: ${someOf([...unknown].map((role) => `"${role}"`))}.`);
}

function findVso(nodes: readonly GraphmlNode[], ids: readonly string[], given?: string): number {
  const name = given?.trim().normalize();
  const stated = nodes.filter((node) => roleOf(node) === 'vso');
  if (name === undefined && stated.length === 1) return nodes.indexOf(stated[0]);
  const found = nodes.filter((node) => [node.id, labelOf(node), fullName(node)].some((own) => own === name));
  if (found.length === 1) return nodes.indexOf(found[0]);
  if (found.length > 1)
    throw new InputError(`--vso "${name}" fits several nodes. Choose from: ${someOf(found.map(fullName))}.`);
  const cause =
    name === undefined ? 'GraphML does not say which node is the VSO' : `There is no node "${name}"`;
  throw new InputError(`${cause}. Give --vso a node's id or one of the labels ${someOf(ids, 40)}.`);
}

/** Merges opposite directed edges into one full-duplex link, with the lower of their two speeds. */
function pairDirections(arcs: readonly Link[]): Link[] {
  const forth = mergeParallel(arcs.filter(({ a, b }) => a < b));
  const back = mergeParallel(arcs.filter(({ a, b }) => a > b));
  return mergeParallel([...forth, ...back], Math.min);
}

/**
 * Merges each junction (a node that the Topology Zoo marks as a hyperedge) into the neighbour with the fastest link.
 */
function absorbJunctions(
  links: Link[],
  junctions: readonly number[],
  ids: readonly string[],
  note: Note,
): Link[] {
  const moves = [];
  for (const junction of junctions) {
    const own = links.filter(({ a, b }) => a === junction || b === junction);
    if (own.length === 0) continue;
    const fastest = own.reduce((best, link) => (link.capacityBps > best.capacityBps ? link : best));
    const host = fastest.a === junction ? fastest.b : fastest.a;
    const moved = (site: number): number => (site === junction ? host : site);
    const others = links.filter((link) => link !== fastest);
    links = mergeParallel(others.map((link) => ({ ...link, a: moved(link.a), b: moved(link.b) })));
    moves.push(`${ids[junction]} into ${ids[host]}`);
  }
  if (moves.length > 0)
    note(`Merged ${formatCount(moves.length, 'junction')} (hyperedge) with a neighbour: ${someOf(moves)}.`);
  return links;
}

function without({ name, sites, links }: Topology, dropped: readonly number[]): Topology {
  const kept = [...sites.keys()].filter((site) => !dropped.includes(site));
  const renumbered = links.map((link) => ({ ...link, a: kept.indexOf(link.a), b: kept.indexOf(link.b) }));
  return {
    name,
    sites: kept.map((site) => sites[site]),
    links: renumbered.filter(({ a, b }) => a >= 0 && b >= 0),
  };
}

function linksOf(
  edges: readonly GraphmlEdge[],
  indexes: ReadonlyMap<string, number>,
  defaultBps: number | undefined,
  note: Note,
): Link[] {
  const inside = edges.filter(({ source, target }) => indexes.has(source) && indexes.has(target));
  const used = inside.filter(({ source, target }) => source !== target);
  if (used.length < inside.length) note(`Dropped ${formatCount(inside.length - used.length, 'self-loop')}.`);
  const speeds = speedsOf(used, defaultBps, note);
  const [plain, arcs]: Link[][] = [[], []];
  used.forEach(({ source, target, directed }, index) => {
    const link = { a: indexes.get(source)!, b: indexes.get(target)!, capacityBps: speeds[index], weight: 1 };
    (directed ? arcs : plain).push(link);
  });
  if (arcs.length > 0) {
    const read = `Read ${formatCount(arcs.length, 'directed edge')} as full duplex`;
    note(`${read}. Opposite ones make one link, at the lower speed.`);
  }
  const duplex = [...plain, ...pairDirections(arcs)];
  const links = mergeParallel(duplex);
  if (links.length < duplex.length)
    note(`Added up parallel edges: ${duplex.length} make ${formatCount(links.length, 'link')}.`);
  return links;
}

/** Builds a topology from GraphML text. Its `notes` report everything that was assumed, merged or dropped. */
export function graphmlTopology(name: string, text: string, options: GraphmlOptions): Topology {
  const { defaultSpeed, dropUnreachable } = options;
  const defaultBps =
    defaultSpeed === undefined
      ? undefined
      : withErrorContext('--default-speed', () => parseSpeed(defaultSpeed));
  const { nodes, edges } = parseGraphml(text);
  if (nodes.length < 2) throw new InputError('The graph needs at least two nodes, for a VSO and a VHO.');
  checkSize(nodes.length, edges.length);
  const notes: string[] = [];
  const note: Note = (text) => notes.push(text);

  const ids = siteIds(nodes);
  const vso = findVso(nodes, ids, options.vso);
  const marked = (attribute: string, value: RegExp): number[] =>
    [...nodes.keys()].filter((node) => node !== vso && value.test(nodes[node].data[attribute]?.trim() ?? ''));
  const external = marked('Internal', /^(0|false)$/i);
  const junctions = marked('hyperedge', /^(1|true)$/i);
  if (external.length > 0)
    note(
      `Dropped ${formatCount(external.length, 'external node')}: ${someOf(external.map((node) => ids[node]))}.`,
    );
  const indexes = new Map(nodes.flatMap(({ id }, node) => (external.includes(node) ? [] : [[id, node]])));
  const links = absorbJunctions(linksOf(edges, indexes, defaultBps, note), junctions, ids, note);
  const sites = ids.map((id, node): Site =>
    node === vso ? siteWithDefaults(id, 'vso') : siteOf(nodes[node], id),
  );
  const inside = without({ name, sites, links }, [...external, ...junctions]);

  const cutOff = unreachable(inside);
  if (cutOff.length === inside.sites.length - 1)
    throw new InputError(`No edge joins ${ids[vso]} to a site that could be a VHO. Choose another --vso.`);
  if (cutOff.length > 0) {
    const named = someOf(cutOff.map((site) => inside.sites[site].id));
    const lost = `${formatCount(cutOff.length, 'node')} that ${ids[vso]} cannot reach: ${named}.`;
    if (!dropUnreachable)
      throw new InputError(
        `The graph is disconnected, with ${lost} Add --drop-unreachable to leave them out.`,
      );
    note(`Dropped ${lost}`);
  }
  const kept = without(inside, cutOff);
  const renamed = kept.sites.map(({ id }) => id).filter((id) => id !== labelOf(nodes[ids.indexOf(id)]));
  if (renamed.length > 0) note(`Told repeated labels apart by node id: ${someOf(renamed)}.`);
  noteRoles(nodes, kept, note);
  return { ...buildTopology(name, kept.sites, kept.links), notes: notes.map((text) => `${name}: ${text}`) };
}
