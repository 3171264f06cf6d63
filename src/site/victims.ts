import type { CacheView, Room } from './cache-policy.js';

/** Collects a policy's victims, and lets no pinned, absent or repeated unit among them. */
export class Victims implements Room {
  victims: number[] = [];
  private shortfall = 0;
  private readonly taken: Uint8Array;

  constructor(private readonly cache: CacheView) {
    this.taken = new Uint8Array(cache.unitCount);
  }

  get enough(): boolean {
    return this.shortfall <= 0;
  }

  begin(shortfallBytes: number): void {
    while (this.victims.length > 0) this.taken[this.victims.pop()!] = 0;
    this.shortfall = shortfallBytes;
  }

  take(unit: number): boolean {
    if (!this.cache.has(unit))
      throw new Error(`It named unit ${unit} as a victim, which is not in the cache.`);
    if (this.taken[unit]) throw new Error(`It named unit ${unit} as a victim twice.`);
    if (this.cache.isPinned(unit)) return false;
    this.taken[unit] = 1;
    this.victims.push(unit);
    this.shortfall -= this.cache.sizeOf(unit);
    return true;
  }
}
