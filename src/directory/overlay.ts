import { hashBytes } from '../base/hash.js';
import { textStart, type TextTable } from '../trace/text-table.js';
import { Chord } from './chord.js';

const UNKNOWN = -1;

/** The Chord ring of a set of VHOs that can reach each other, with memoised look-ups. */
export class Overlay {
  private readonly chord: Chord;
  /** By title: its pointer VHO, or UNKNOWN. */
  private readonly pointers: Int16Array;
  /** Overlay hops, by site and then by pointer VHO. */
  private readonly hops: number[][] = [];

  constructor(
    nodes: readonly { site: number; name: string }[],
    private readonly ids: TextTable,
  ) {
    this.chord = new Chord(nodes);
    this.pointers = new Int16Array(ids.ends.length).fill(UNKNOWN);
  }

  pointerOf(title: number): number {
    const { ids, pointers } = this;
    if (pointers[title] === UNKNOWN) {
      pointers[title] = this.chord.successorOf(hashBytes(ids.bytes, textStart(ids, title), ids.ends[title]));
    }
    return pointers[title];
  }

  hopsToPointer(site: number, title: number): number {
    const pointer = this.pointerOf(title);
    return ((this.hops[site] ??= [])[pointer] ??= this.chord.hops(site, pointer));
  }
}
