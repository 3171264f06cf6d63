import type { Clock } from '../../base/clock.js';
import type { Gap } from '../../ram/gap.js';

/** Bytes that change at a steady rate from `since` on. */
interface Claim {
  readonly bytes: number;
  readonly growth: number;
  readonly since: number;
}

/** The memory that gaps have reserved for one purpose. */
export class Account {
  /** Bytes per second. */
  growth = 0;
  private bytesThen = 0;
  private since = 0;
  private count = 0;
  /** By gap id. */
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
    const { bytesPerSecond } = gap.showing;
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

  /** An empty account starts afresh, so that rounding does not pile up. */
  private add(claims: number, bytes: number, growth: number): void {
    this.count += claims;
    this.bytesThen = this.count > 0 ? this.bytes + bytes : 0;
    this.growth = this.count > 0 ? this.growth + growth : 0;
    this.since = this.clock.now;
  }
}
