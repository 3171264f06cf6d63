import { DAY, HOUR } from '../../base/quantity.js';

const MEMORY_SECONDS = 3 * DAY;

/** How long a cache keeps a unit. By Little's law, that is its capacity divided by its recent rate of writing. */
export class ResidenceTime {
  /** The bytes written, with exponential decay as of `countedAt`. */
  private recentBytes = 0;
  private countedAt = 0;
  /** The time from which the rate is measured. It is an hour early, since one write is no proof of a high rate. */
  private since = Infinity;

  constructor(private readonly capacityBytes: number) {}

  wrote(now: number, bytes: number): void {
    this.recentBytes = this.recentBytesAt(now) + bytes;
    this.countedAt = now;
    this.since = Math.min(this.since, now - HOUR);
  }

  /** Infinity until something has been written. */
  daysAt(now: number): number {
    if (this.recentBytes === 0) return Infinity;
    const observedDays = (MEMORY_SECONDS / DAY) * (1 - Math.exp((this.since - now) / MEMORY_SECONDS));
    return (this.capacityBytes * observedDays) / this.recentBytesAt(now);
  }

  private recentBytesAt(now: number): number {
    return this.recentBytes * Math.exp((this.countedAt - now) / MEMORY_SECONDS);
  }
}
