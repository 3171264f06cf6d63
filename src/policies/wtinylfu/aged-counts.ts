const BITS = 4;
const MOST = 2 ** BITS - 1;

/** TinyLFU's frequencies, with a counter for each unit in place of a sketch: capped, and halved as they age. */
export class AgedCounts {
  private readonly counts: Uint8Array;
  /** A counter is halved only when it is next used. This is the value of `halvings` that it has caught up with. */
  private readonly halvingsSeen: Uint32Array;
  private halvings = 0;
  private sampled = 0;

  /** When the sample reaches `sampleSize` requests, it and every count are halved. */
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
    this.counts[unit] = Math.min(MOST, this.of(unit) + 1);
    this.halvingsSeen[unit] = this.halvings;
    if (++this.sampled < this.sampleSize) return;
    this.sampled /= 2;
    this.halvings++;
  }
}
