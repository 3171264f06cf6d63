import { formatCount } from '../base/quantity.js';
import type { Random } from '../base/random.js';
import { textAt } from '../trace/text-table.js';
import { codeAt, type IdColumn, type Requests } from '../trace/trace.js';
import { contains, neighbourhoodOf, parseAddress, parseBlock, type Block } from '../topology/address.js';
import { vhosOf, type Topology } from '../topology/topology.js';

interface SiteAssignment {
  /** The VHO of each request. */
  site: Uint16Array;
  notes: string[];
}

const UNRESOLVED = -1;
const NO_MATCH = -2;

/**
 * Returns a function that finds the VHO for a label: by site id, by `serves` label, or by longest-prefix match of an
 * address.
 */
function matcher(topology: Topology): (label: string) => number | undefined {
  const labels = new Map<string, number>();
  const blocks: { block: Block; vho: number }[] = [];
  for (const vho of vhosOf(topology)) {
    for (const label of topology.sites[vho].serves) {
      const block = parseBlock(label);
      if (block) blocks.push({ block, vho });
      labels.set(label, vho);
    }
  }
  for (const vho of vhosOf(topology)) labels.set(topology.sites[vho].id, vho);
  blocks.sort((x, y) => y.block[1] - x.block[1]);
  return (label) => {
    const address = labels.has(label) ? undefined : parseAddress(label);
    return address ? blocks.find(({ block }) => contains(block, address))?.vho : labels.get(label);
  };
}

/** Memoises the VHO for each label of a column, so that each label is decoded only once. */
class VhoByLabel {
  private readonly known: Int16Array;

  constructor(
    private readonly column: IdColumn,
    private readonly resolve: (label: string) => number | undefined,
  ) {
    this.known = new Int16Array(column.labels.ends.length).fill(UNRESOLVED);
  }

  /** Assigns the requests from `from` on while their labels are known to match, and returns the first whose is not. */
  assignKnown(site: Uint16Array, from: number): number {
    const { known } = this;
    const { codes } = this.column;
    let request = from;
    if (codes)
      for (; request < site.length && known[codes[request]] >= 0; request++)
        site[request] = known[codes[request]];
    return request;
  }

  /** The request's VHO, or a negative number when its label is blank or matches none. */
  vhoOf(request: number): number {
    const code = codeAt(this.column, request);
    if (this.known[code] === UNRESOLVED) {
      const label = textAt(this.column.labels, code);
      this.known[code] = label === '' ? NO_MATCH : (this.resolve(label.normalize()) ?? NO_MATCH);
    }
    return this.known[code];
  }
}

/**
 * Assigns each request to a VHO. A site label or address that the topology names decides first. Other labels are dealt
 * round-robin, and requests with no label are drawn at random.
 */
export function assignSites(requests: Requests, topology: Topology, random: Random): SiteAssignment {
  const vhos = vhosOf(topology);
  const site = new Uint16Array(requests.start.length);
  if (vhos.length === 1) return { site: site.fill(vhos[0]), notes: [] };

  const dealt = new Map<string, number>();
  const deal = (label: string): number => {
    const address = parseAddress(label);
    const group = address ? neighbourhoodOf(address) : label;
    if (!dealt.has(group)) dealt.set(group, vhos[dealt.size % vhos.length]);
    return dealt.get(group)!;
  };
  const columns = [requests.site, requests.ip].filter((column) => column !== undefined);
  const rules = [matcher(topology), deal].flatMap((rule) =>
    columns.map((column) => new VhoByLabel(column, rule)),
  );

  const draw = (): number => vhos[Math.floor(random() * vhos.length)];
  // Draw once per stream id, so that all the requests of one viewing go to the same VHO.
  const byStream = requests.offset && requests.stream && new VhoByLabel(requests.stream, draw);

  let drawn = 0;
  // Most requests repeat a label that the first rule has matched already.
  const nextUnknown = (from: number): number => rules[0]?.assignKnown(site, from) ?? from;
  for (let request = nextUnknown(0); request < site.length; request = nextUnknown(request + 1)) {
    let vho = NO_MATCH;
    for (let rule = 0; vho < 0 && rule < rules.length; rule++) vho = rules[rule].vhoOf(request);
    if (vho < 0) {
      if (byStream) vho = byStream.vhoOf(request);
      if (vho < 0) vho = draw();
      drawn++;
    }
    site[request] = vho;
  }

  const notes = [];
  if (dealt.size > 0) {
    const first = [...dealt].slice(0, 6).map(([label, vho]) => `${label} to ${topology.sites[vho].id}`);
    notes.push(
      `${formatCount(dealt.size, 'site label or address block', 'site labels or address blocks')} matched no VHO ` +
        `and got dealt out in order of first appearance: ${first.join(', ')}${dealt.size > 6 ? ', ...' : ''}. ` +
        'List them under "serves" in a topology file to choose.',
    );
  }
  if (drawn > 0) {
    notes.push(`${formatCount(drawn, 'request')} had no site or address, so a seeded draw chose the VHO.`);
  }
  return { site, notes };
}
