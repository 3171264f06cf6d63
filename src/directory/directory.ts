import type { DirectoryUse, Observer } from '../model/observer.js';
import type { Units } from '../model/units.js';
import { cachesOf, vsoOf, type Topology } from '../topology/topology.js';
import { Overlay } from './overlay.js';

/**
 * The distributed directory of which sites hold a complete copy of each unit. The entries for a title's units are
 * stored at its pointer VHO, the Chord successor of the title's id.
 */
export class Directory {
  /** Callbacks for each unit whose set of holders changes. */
  readonly listeners: ((unit: number) => void)[] = [];
  private readonly vso: number;
  /** One bit per site, in `words` words per unit. */
  private readonly holders: Int32Array;
  private readonly words: number;
  /** By site: its Chord ring. All sites share one ring until a failure partitions the network. */
  private overlays: Overlay[];

  /** @param pointersStore Whether a title's pointer VHO is the only VHO that stores it. */
  constructor(
    private readonly topology: Topology,
    private readonly units: Units,
    private readonly observer: Observer,
    private readonly pointersStore: boolean,
  ) {
    this.vso = vsoOf(topology);
    this.words = Math.ceil(topology.sites.length / 32);
    this.holders = new Int32Array(units.count * this.words);
    this.overlays = this.overlaysOf([[...topology.sites.keys()]]);
  }

  holds(site: number, unit: number): boolean {
    return site === this.vso || (this.holders[unit * this.words + (site >> 5)] & (1 << (site & 31))) !== 0;
  }

  /** The site that may store the unit for `site`: the pointer VHO where pointers store, and otherwise `site` itself. */
  ownerFor(site: number, unit: number): number {
    if (!this.pointersStore || this.topology.sites[site].role !== 'vho') return site;
    return this.overlays[site].pointerOf(this.units.titleOf(unit));
  }

  lookUp(site: number, unit: number): void {
    this.use(site, unit, 'look-up');
  }

  /** Tells the title's pointer VHO of a viewing. */
  report(site: number, unit: number): void {
    this.use(site, unit, 'report');
  }

  list(site: number, unit: number): void {
    this.holders[unit * this.words + (site >> 5)] |= 1 << (site & 31);
    this.use(site, unit, 'list');
    this.announce(unit);
  }

  unlist(site: number, unit: number): void {
    this.holders[unit * this.words + (site >> 5)] &= ~(1 << (site & 31));
    this.use(site, unit, 'unlist');
    this.announce(unit);
  }

  /**
   * Rebuilds the directory after a failure or repair. Each partition forms its own Chord ring, and holders relist their
   * units with the new pointer VHOs.
   */
  regroup(islands: readonly number[][]): void {
    const before = this.overlays;
    this.overlays = this.overlaysOf(islands);
    const caches = cachesOf(this.topology).filter((site) => !this.overlays[site].isEmpty);
    for (let unit = 0; unit < this.units.count; unit++) {
      const title = this.units.titleOf(unit);
      for (const site of caches) {
        if (!this.holds(site, unit)) continue;
        const pointer = this.overlays[site].pointerOf(title);
        const hasMoved = before[site].isEmpty || pointer !== before[site].pointerOf(title);
        if (hasMoved && pointer !== site) this.use(site, unit, 'relist');
      }
      this.announce(unit);
    }
  }

  private overlaysOf(islands: readonly number[][]): Overlay[] {
    const overlays: Overlay[] = [];
    for (const island of islands) {
      const nodes = island
        .filter((site) => this.topology.sites[site].role === 'vho')
        .map((site) => ({
          site,
          name: this.topology.sites[site].id,
          cacheBytes: this.topology.sites[site].cacheBytes,
        }));
      const overlay = new Overlay(nodes, this.units.titles.ids, this.pointersStore);
      for (const site of island) overlays[site] = overlay;
    }
    return overlays;
  }

  private use(site: number, unit: number, purpose: DirectoryUse): void {
    const overlay = this.overlays[site];
    // A parent is not on the Chord ring, and sends straight to the pointer VHO.
    const hops =
      this.topology.sites[site].role === 'vho'
        ? overlay.hopsToPointer(site, this.units.titleOf(unit))
        : Number(!overlay.isEmpty);
    this.observer.directoryUsed(site, unit, purpose, hops);
  }

  private announce(unit: number): void {
    const { listeners } = this;
    for (let at = 0; at < listeners.length; at++) listeners[at](unit);
  }
}
