import { IdBatch } from '../base/preload.js';
import type { UnitCache } from './unit-cache.js';

/** Sorts coming reads by site, and has each cache preload its own. */
export class Preloader {
  checksum = 0;
  private readonly batches: IdBatch[];

  constructor(private readonly caches: readonly UnitCache[]) {
    this.batches = caches.map(() => new IdBatch());
  }

  /** Notes a coming read. There may be up to PRELOADED_READS before each `load`. */
  add(site: number, unit: number): void {
    const batch = this.batches[site];
    batch.ids[batch.count++] = unit;
  }

  load(): void {
    const { caches, batches } = this;
    for (let site = 0; site < caches.length; site++) {
      if (batches[site].count === 0) continue;
      this.checksum ^= caches[site].preload(batches[site]);
      batches[site].count = 0;
    }
  }
}
