import type { Clock } from '../../base/clock.js';
import type { Gap } from '../../ram/gap.js';

/** A reservation of `bytes` at time `since`, which then changes by `growth` bytes per second. */
interface Claim {
  readonly bytes: number;
  readonly growth: number;
  readonly since: number;
}

/** The total memory that gaps have reserved for one purpose, such as buffers or link slots. */
export class Account {
  /** The change in the total, in bytes per second. */
  growth = 0;
  private bytesThen = 0;
  private since = 0;
  private count = 0;
  /** The reservations by gap id. */
  private readonly claims: (Claim | undefined)[] = [];

  constructor(private readonly clock: Clock) {}

  get bytes(): number {
    return this.bytesThen + this.growth * (this.clock.now - this.since);
  }

  has(gap: Gap): boolean {
    return this.claims[gap.id] !== undefined;
  }

  bytesOf(gap: Gap): number {
    const claim = this.claims[gap.id];
    return claim ? claim.bytes + claim.growth * (this.clock.now - claim.since) : 0;
  }

  /** @param growth Seconds of video gained each second. */
  set(gap: Gap, seconds: number, growth = 0): void {
    const { bytesPerSecond } = gap.chain;
    this.delete(gap);
    while (this.claims.length < gap.id) this.claims.push(undefined);
    this.claims[gap.id] = {
      bytes: seconds * bytesPerSecond,
      growth: growth * bytesPerSecond,
      since: this.clock.now,
    };
    this.add(1, seconds * bytesPerSecond, growth * bytesPerSecond);
  }

  delete(gap: Gap): void {
    const claim = this.claims[gap.id];
    if (!claim) return;
    this.add(-1, -this.bytesOf(gap), -claim.growth);
    this.claims[gap.id] = undefined;
  }

  /** Updates the totals. An empty account is reset to exactly 0, so that rounding errors cannot accumulate. */
  private add(claims: number, bytes: number, growth: number): void {
    this.count += claims;
    this.bytesThen = this.count > 0 ? this.bytes + bytes : 0;
    this.growth = this.count > 0 ? this.growth + growth : 0;
    this.since = this.clock.now;
  }
}
