import { hashBytes } from '../base/hash.js';
import { textStart, type TextTable } from '../trace/text-table.js';
import { Chord } from './chord.js';

const UNKNOWN = -1;

/** The Chord ring of some VHOs that can reach each other. Each answer is worked out once. */
export class Overlay {
  private readonly chord: Chord;
  /** By title. */
  private readonly pointers: Int16Array;
  /** By site, then pointer. */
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
