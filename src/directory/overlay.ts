import { hashBytes, hashText, mixBits } from '../base/hash.js';
import { textStart, type TextTable } from '../trace/text-table.js';
import { Chord } from './chord.js';

const UNKNOWN = -1;
/** An unlimited cache weighs as much as one of this size. */
const MAX_WEIGHT = 1e18;

interface Node {
  readonly site: number;
  readonly name: string;
  readonly cacheBytes: number;
}

/**
 * Weighted rendezvous hashing: returns a function from a key to the node with the highest score for it. Each node
 * gets keys in proportion to its cache, and a node that leaves gives up only its own keys.
 */
function rendezvous(nodes: readonly Node[]): (key: number) => number {
  const points = nodes.map(({ name }) => hashText(name));
  const weights = nodes.map(({ cacheBytes }) => Math.min(Math.max(1, cacheBytes), MAX_WEIGHT));
  return (key) => {
    const scores = weights.map(
      (weight, node) => -weight / Math.log((mixBits(key ^ points[node]) + 0.5) / 2 ** 32),
    );
    return nodes[scores.indexOf(Math.max(...scores))].site;
  };
}

/** The Chord ring of a set of VHOs that can reach each other, with memoised look-ups. */
export class Overlay {
  readonly isEmpty: boolean;
  private readonly chord: Chord;
  private readonly siteOf: (key: number) => number;
  /** By title: its pointer VHO, or UNKNOWN. */
  private readonly pointers: Int16Array;
  /** Overlay hops, by site and then by pointer VHO. */
  private readonly hops: number[][] = [];

  /**
   * @param isBalanced Whether titles are spread by cache size. Chord's arcs are too uneven for pointers that store the
   * titles: v1 to v4 get 51%, 19%, 26% and 4%.
   */
  constructor(
    nodes: readonly Node[],
    private readonly ids: TextTable,
    isBalanced: boolean,
  ) {
    this.isEmpty = nodes.length === 0;
    this.chord = new Chord(nodes);
    this.siteOf = isBalanced ? rendezvous(nodes) : (key) => this.chord.successorOf(key);
    this.pointers = new Int16Array(ids.ends.length).fill(UNKNOWN);
  }

  pointerOf(title: number): number {
    const { ids, pointers } = this;
    if (pointers[title] === UNKNOWN) {
      pointers[title] = this.siteOf(hashBytes(ids.bytes, textStart(ids, title), ids.ends[title]));
    }
    return pointers[title];
  }

  hopsToPointer(site: number, title: number): number {
    const pointer = this.pointerOf(title);
    return ((this.hops[site] ??= [])[pointer] ??= this.chord.hops(site, pointer));
  }
}
