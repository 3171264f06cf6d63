import { DAY } from '../../base/quantity.js';

/** The floor of the usual price, in link cost that each written byte must save. The price adapts by multiplication. */
const MIN_PRICE = 0.05;
const [MIN_PRESSURE, MAX_PRESSURE] = [1 / 4, 8];

/**
 * Limits the bytes that one cache writes per calendar day. The limit is hard, and a price on writes spreads them over
 * the day. The price increases with the pressure: the share of the day that is left, divided by the share of the budget
 * that is left.
 */
export class WriteBudget {
  /** The price as of the last call of `allows`. An unlimited budget has none. */
  price = 0;
  /** The price at a pressure of 1. It adapts towards the level at which the budget just lasts the day. */
  private usualPrice = MIN_PRICE;
  private leftBytes = 0;
  private dayEnd = -Infinity;
  private pricedAt = 0;

  constructor(
    private readonly dailyBytes: number,
    private readonly endOfDay: (time: number) => number,
  ) {}

  allows(now: number, bytes: number): boolean {
    if (this.dailyBytes === Infinity) return true;
    if (bytes > this.dailyBytes) return false;
    if (now >= this.dayEnd) [this.leftBytes, this.dayEnd] = [this.dailyBytes, this.endOfDay(now)];
    const ratio = (this.dayEnd - now) / DAY / (this.leftBytes / this.dailyBytes);
    const squared = Math.min(MAX_PRESSURE, Math.max(MIN_PRESSURE, ratio)) ** 2;
    const days = Math.min(1, (now - this.pricedAt) / DAY);
    this.usualPrice = Math.max(MIN_PRICE, this.usualPrice * squared ** days);
    this.pricedAt = now;
    this.price = this.usualPrice * squared * squared;
    return bytes <= this.leftBytes;
  }

  spend(bytes: number): void {
    this.leftBytes -= bytes;
  }
}
