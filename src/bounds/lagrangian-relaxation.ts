// A cache with no limit of space, which charges rent instead. Bytes then no longer compete, and each band's cheapest
// course is found alone: a set of stays that touches all its windows, where a stay costs one fetch and its rent.
// A stream is a stay of no length. With R the rent up to a position, the first j windows cost
//
//   cost(j) = min over i <= j of cost(i - 1) + 1 + max(0, R(open j) - R(close i))
import { grown } from '../base/columns.js';
import { NEVER_FREE, type Band, type Bands } from './bands.js';

/** In place of a stay's first window, when it began in the warm-up. */
const FROM_WARMUP = -1;

export class LagrangianRelaxation {
  /** By slice, with an extra entry for the end of the last. */
  private readonly prices: Float64Array;
  private readonly rentBefore: Float64Array;
  private readonly heldInPart: Float64Array;
  private readonly heldFrom: Float64Array;
  /** By window of the band in hand: the cost of those before it, and the first window of the stay that ends at it. */
  private costs = new Float64Array(16);
  private firsts = new Int32Array(16);

  /** @param prices By slice: the rent of a byte for all of it, in bytes fetched. */
  constructor(prices: Float64Array) {
    this.prices = Float64Array.of(...prices, 0);
    this.rentBefore = new Float64Array(prices.length + 1);
    prices.forEach((price, slice) => (this.rentBefore[slice + 1] = this.rentBefore[slice] + price));
    this.heldInPart = new Float64Array(prices.length + 1);
    this.heldFrom = new Float64Array(prices.length + 2);
  }

  /** The least that the bands can cost in fetches and rent. */
  solve(bands: Bands): number {
    let cost = 0;
    for (const band of bands.list) {
      cost += band.bytes * this.cheapest(bands, band);
      this.noteStays(bands, band);
    }
    return cost;
  }

  /** The rent of a cache that is always full. */
  rentOf(bytes: number): number {
    return bytes * this.rentBefore.at(-1)!;
  }

  /** By slice: the mean bytes held, of all the bands housed so far. */
  heldBytes(): Float64Array {
    let whole = 0;
    return this.heldInPart.slice(0, -1).map((part, slice) => part + (whole += this.heldFrom[slice]));
  }

  private cheapest({ opens, closes }: Bands, { first, end, freeUntil }: Band): number {
    const count = end - first;
    if (count >= this.costs.length)
      [this.costs, this.firsts] = [grown(this.costs, count + 1), grown(this.firsts, count + 1)];
    const { costs, firsts } = this;
    // The best stay that began at a window now closed: its cost, less the rent before it began.
    let running = freeUntil === NEVER_FREE ? Infinity : -this.rentTo(freeUntil);
    let runningFrom = FROM_WARMUP;
    let oldestOpen = 0;
    for (let window = 0; window < count; window++) {
      const open = opens[first + window];
      for (; oldestOpen < window && closes[first + oldestOpen] < open; oldestOpen++) {
        const cost = costs[oldestOpen] + 1 - this.rentTo(closes[first + oldestOpen]);
        if (cost >= running) continue;
        running = cost;
        runningFrom = oldestOpen;
      }
      const kept = running + this.rentTo(open);
      const fetched = costs[oldestOpen] + 1;
      costs[window + 1] = kept < fetched ? kept : fetched;
      firsts[window] = kept < fetched ? runningFrom : oldestOpen;
    }
    return costs[count];
  }

  private noteStays({ opens, closes }: Bands, { bytes, first, end, freeUntil }: Band): void {
    for (let last = end - first - 1; last >= 0; last = this.firsts[last] - 1) {
      const from = this.firsts[last] === FROM_WARMUP ? freeUntil : closes[first + this.firsts[last]];
      if (from >= opens[first + last]) continue;
      this.holdFrom(from, bytes);
      this.holdFrom(opens[first + last], -bytes);
    }
  }

  private holdFrom(position: number, bytes: number): void {
    const slice = position | 0;
    this.heldInPart[slice] += bytes * (slice + 1 - position);
    this.heldFrom[slice + 1] += bytes;
  }

  private rentTo(position: number): number {
    const slice = position | 0;
    return this.rentBefore[slice] + (position - slice) * this.prices[slice];
  }
}
