import type { CacheView, Room } from './cache-policy.js';
import { TAKEN, type UnitRecords } from './unit-records.js';

/** Collects a policy's victims. A pinned unit is skipped, and an absent or repeated unit is an error. */
export class Victims implements Room {
  victims: number[] = [];
  private shortfall = 0;

  constructor(
    private readonly cache: CacheView,
    private readonly records: UnitRecords,
  ) {}

  get enough(): boolean {
    return this.shortfall <= 0;
  }

  begin(shortfallBytes: number): void {
    while (this.victims.length > 0) this.records.unmark(this.victims.pop()!, TAKEN);
    this.shortfall = shortfallBytes;
  }

  take(unit: number): boolean {
    if (!this.cache.has(unit))
      throw new Error(`It named unit ${unit} as a victim, which is not in the cache.`);
    if (this.records.is(unit, TAKEN)) throw new Error(`It named unit ${unit} as a victim twice.`);
    if (this.cache.isPinned(unit)) return false;
    this.records.mark(unit, TAKEN);
    this.victims.push(unit);
    this.shortfall -= this.cache.sizeOf(unit);
    return true;
  }
}
