// Writes a topology as YAML that `readTopologyFile` reads back to the same network.
import { Document, isMap, isSeq } from 'yaml';
import { printable } from '../base/printable.js';
import { formatBytes, formatRate, parseBytes, parseRate } from '../base/quantity.js';
import { hasCache, type Topology } from './topology.js';

/** A quantity with a unit if that loses nothing, and otherwise as a plain number. */
function exact(
  value: number,
  format: (value: number) => string,
  parse: (text: string) => number,
): string | number {
  const text = format(value).replace(' ', '');
  return parse(text) === value ? text : value;
}

const size = (bytes: number): string | number => exact(bytes, formatBytes, parseBytes);
const rate = (bps: number): string | number => exact(bps, formatRate, parseRate);

/** @param comments Lines for the top of the file. */
export function topologyYaml(
  { name, sites, links, failures }: Topology,
  comments: readonly string[] = [],
): string {
  const endsOf = (link: number): string[] => [sites[links[link].a].id, sites[links[link].b].id];
  const document = new Document({
    name,
    sites: sites.map((site) => ({
      id: site.id,
      role: site.role,
      cache: hasCache(site) ? size(site.cacheBytes) : undefined,
      ram: site.role === 'vho' ? size(site.ramBytes) : undefined,
      egress: site.egressBps < Infinity ? rate(site.egressBps) : undefined,
      serves: site.serves.length > 0 ? [...site.serves] : undefined,
      policy: site.policy,
    })),
    links: links.map(({ capacityBps, weight }, link) => ({
      between: endsOf(link),
      capacity: rate(capacityBps),
      weight: weight === 1 ? undefined : weight,
    })),
    failures: failures?.map(({ kind, index, ...times }) => ({
      [kind]: kind === 'site' ? sites[index].id : endsOf(index),
      ...times,
    })),
  });
  for (const list of ['sites', 'links', 'failures'].map((key) => document.get(key)))
    if (isSeq(list)) for (const entry of list.items) if (isMap(entry)) entry.flow = true;
  return comments.map((line) => `# ${printable(line)}\n`).join('') + document.toString({ lineWidth: 0 });
}
