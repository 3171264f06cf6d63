import { grown } from '../../base/columns.js';

/**
 * Counts each unit's requests in a sliding window of `seconds`. A request stops counting when it is exactly that old.
 */
export class RequestWindow {
  readonly counts: Float64Array;
  /** A FIFO of the requests in the window, at indexes `oldest` up to but not including `end`. */
  private units = new Uint32Array(16);
  private expiries = new Float64Array(16);
  private oldest = 0;
  private end = 0;

  constructor(
    unitCount: number,
    private readonly seconds: number,
    private readonly countFell: (unit: number) => void,
  ) {
    this.counts = new Float64Array(unitCount);
  }

  /** Moves the window on to `now`, and counts a request. */
  record(unit: number, now: number): void {
    this.counts[unit]++;
    if (this.seconds === Infinity) return;
    while (this.oldest < this.end && this.expiries[this.oldest] <= now) {
      const expired = this.units[this.oldest++];
      this.counts[expired]--;
      this.countFell(expired);
    }
    if (this.end === this.units.length) this.makeSpace();
    this.units[this.end] = unit;
    this.expiries[this.end++] = now + this.seconds;
  }

  private makeSpace(): void {
    this.units.copyWithin(0, this.oldest);
    this.expiries.copyWithin(0, this.oldest);
    this.end -= this.oldest;
    this.oldest = 0;
    if (2 * this.end <= this.units.length) return;
    this.units = grown(this.units, 0);
    this.expiries = grown(this.expiries, 0);
  }
}
