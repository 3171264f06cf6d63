import type { UnitCache } from './unit-cache.js';

/** How many reads are preloaded together. */
export const PRELOADED_READS = 256;

/**
 * Loads the records of coming reads into the processor's cache, which changes no result. A read otherwise spends much
 * of its time waiting for memory, whereas a loop that does nothing but load lets the processor wait for many at once.
 */
export class Preloader {
  /** Keeps a sum of what was loaded, or the compiler would drop the loads. */
  checksum = 0;
  /** By site: the units to load, and how many there are. */
  private readonly units: Int32Array[];
  private readonly counts: Int32Array;

  constructor(private readonly caches: readonly UnitCache[]) {
    this.units = caches.map(() => new Int32Array(PRELOADED_READS));
    this.counts = new Int32Array(caches.length);
  }

  /** Notes a coming read. There may be up to PRELOADED_READS before each `load`. */
  add(site: number, unit: number): void {
    this.units[site][this.counts[site]++] = unit;
  }

  load(): void {
    const { caches, counts } = this;
    for (let site = 0; site < caches.length; site++) {
      const count = counts[site];
      if (count === 0) continue;
      counts[site] = 0;
      const units = this.units[site];
      const { records, policy } = caches[site];
      let sum = 0;
      for (let at = 0; at < count; at++) sum ^= records.flags(units[at]);
      for (const column of policy.preloadedColumns ?? [])
        for (let at = 0; at < count; at++) sum ^= column[units[at]];
      this.checksum ^= sum;
    }
  }
}
