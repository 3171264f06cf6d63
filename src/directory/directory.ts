import { hashBytes } from '../base/hash.js';
import type { Observer } from '../metrics/observer.js';
import type { Units } from '../site/units.js';
import { vhosOf, vsoOf, type Topology } from '../topology/topology.js';
import { textStart } from '../trace/text-table.js';
import { Chord } from './chord.js';

const UNKNOWN = -1;

/** Which sites hold a complete copy of each unit. A title's pointer VHO keeps the entries of all its units. */
export class Directory {
  /** Each is told of every unit whose holders change. */
  readonly listeners: ((unit: number) => void)[] = [];
  private readonly vso: number;
  private readonly siteCount: number;
  /** One bit per site, in `words` words per unit. */
  private readonly holders: Int32Array;
  private readonly words: number;
  private readonly chord: Chord;
  /** Found when first needed: by title, and by pair of sites. */
  private readonly pointers: Int16Array;
  private readonly hops: Int16Array;

  constructor(
    topology: Topology,
    private readonly units: Units,
    private readonly observer: Observer,
  ) {
    this.vso = vsoOf(topology);
    this.siteCount = topology.sites.length;
    this.words = Math.ceil(this.siteCount / 32);
    this.holders = new Int32Array(units.count * this.words);
    this.chord = new Chord(vhosOf(topology).map((site) => ({ site, name: topology.sites[site].id })));
    this.pointers = new Int16Array(units.pace.length).fill(UNKNOWN);
    this.hops = new Int16Array(this.siteCount ** 2).fill(UNKNOWN);
  }

  holds(site: number, unit: number): boolean {
    return site === this.vso || (this.holders[unit * this.words + (site >> 5)] & (1 << (site & 31))) !== 0;
  }

  lookUp(site: number, unit: number): void {
    this.observer.directoryUsed(site, unit, 'look-up', this.hopsToPointer(site, unit));
  }

  list(site: number, unit: number): void {
    this.holders[unit * this.words + (site >> 5)] |= 1 << (site & 31);
    this.updated(site, unit, 'list');
  }

  unlist(site: number, unit: number): void {
    this.holders[unit * this.words + (site >> 5)] &= ~(1 << (site & 31));
    this.updated(site, unit, 'unlist');
  }

  private updated(site: number, unit: number, change: 'list' | 'unlist'): void {
    this.observer.directoryUsed(site, unit, change, this.hopsToPointer(site, unit));
    for (const listener of this.listeners) listener(unit);
  }

  private hopsToPointer(site: number, unit: number): number {
    const title = this.units.title[unit];
    if (this.pointers[title] === UNKNOWN) {
      const { ids } = this.units.titles;
      this.pointers[title] = this.chord.successorOf(
        hashBytes(ids.bytes, textStart(ids, title), ids.ends[title]),
      );
    }
    const pair = site * this.siteCount + this.pointers[title];
    if (this.hops[pair] === UNKNOWN) this.hops[pair] = this.chord.hops(site, this.pointers[title]);
    return this.hops[pair];
  }
}
