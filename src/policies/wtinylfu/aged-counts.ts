const BITS = 4;
const MAX_COUNT = 2 ** BITS - 1;

/**
 * TinyLFU's frequency counts: 4-bit counters that are halved periodically. Each unit has an exact counter, in place of
 * the paper's sketch.
 */
export class AgedCounts {
  private readonly counts: Uint8Array;
  /**
   * By unit: the value of `halvings` when its counter was last updated. Counters are halved lazily, on their next use.
   */
  private readonly halvingsSeen: Uint32Array;
  private halvings = 0;
  private sampled = 0;

  /** @param sampleSize When the number of sampled requests reaches this, that number and every count are halved. */
  constructor(
    unitCount: number,
    private readonly sampleSize: number,
  ) {
    this.counts = new Uint8Array(unitCount);
    this.halvingsSeen = new Uint32Array(unitCount);
  }

  of(unit: number): number {
    return this.counts[unit] >> Math.min(BITS, this.halvings - this.halvingsSeen[unit]);
  }

  add(unit: number): void {
    this.counts[unit] = Math.min(MAX_COUNT, this.of(unit) + 1);
    this.halvingsSeen[unit] = this.halvings;
    if (++this.sampled < this.sampleSize) return;
    this.sampled /= 2;
    this.halvings++;
  }
}
