// The Lagrangian relaxation of one VHO's caching problem. lower-bound.ts derives the bound from it.
//
// The constraint "the cache holds at most C bytes" is replaced by a holding cost: each time slice has a multiplier,
// the cost of keeping one byte for that whole slice. Bands then no longer compete for space, so each is solved alone.
// A solution is a set of residency intervals (periods in the cache) that meets all of the band's windows. Per byte,
// an interval costs 1 for the fetch, plus its holding cost. Streaming is an interval of length 0.
//
// Let H(t) be the holding cost from the start to position t. By dynamic programming, the first j windows cost
//
//   cost(j) = min over i <= j of cost(i - 1) + 1 + max(0, H(open j) - H(close i))
//
// where the last residency interval covers windows i to j.
import { grown } from '../base/columns.js';
import { NEVER_FREE, type Band, type Bands } from './bands.js';

/** Stands for the first window of a residency interval that began in the warm-up, with a free fetch. */
const FROM_WARMUP = -1;

/** Solves the relaxed problem for one set of multipliers, and sums the bytes that the solutions keep in cache. */
export class LagrangianRelaxation {
  /** The multiplier of each slice, with an extra 0 for the end of the last slice. */
  private readonly multipliers: Float64Array;
  /** H at the start of each slice. */
  private readonly holdingCostBefore: Float64Array;
  /** The bytes held in a slice are its `heldInPart`, plus the sum of `heldFrom` up to and including that slice. */
  private readonly heldInPart: Float64Array;
  private readonly heldFrom: Float64Array;
  /**
   * For each window of the current band: `costs` is the least cost of the windows before it, and `firsts` is the
   * first window of the residency interval that ends at it.
   */
  private costs = new Float64Array(16);
  private firsts = new Int32Array(16);

  /** @param multipliers For each slice, the cost of holding one byte throughout the slice, in bytes fetched. */
  constructor(multipliers: Float64Array) {
    this.multipliers = Float64Array.of(...multipliers, 0);
    this.holdingCostBefore = new Float64Array(multipliers.length + 1);
    multipliers.forEach(
      (multiplier, slice) => (this.holdingCostBefore[slice + 1] = this.holdingCostBefore[slice] + multiplier),
    );
    this.heldInPart = new Float64Array(multipliers.length + 1);
    this.heldFrom = new Float64Array(multipliers.length + 2);
  }

  /** Returns the minimum of bytes fetched plus holding cost, summed over the bands. */
  solve(bands: Bands): number {
    let cost = 0;
    for (const band of bands.list) {
      cost += band.bytes * this.cheapest(bands, band);
      this.recordResidency(bands, band);
    }
    return cost;
  }

  /** The holding cost of keeping `bytes` in the cache for the whole measured period. */
  holdingCostOf(bytes: number): number {
    return bytes * this.holdingCostBefore.at(-1)!;
  }

  /** The mean bytes in the cache during each slice, summed over all bands solved so far. */
  heldBytes(): Float64Array {
    let whole = 0;
    return this.heldInPart.slice(0, -1).map((part, slice) => part + (whole += this.heldFrom[slice]));
  }

  private cheapest({ opens, closes }: Bands, { first, end, freeUntil }: Band): number {
    const count = end - first;
    if (count >= this.costs.length)
      [this.costs, this.firsts] = [grown(this.costs, count + 1), grown(this.firsts, count + 1)];
    const { costs, firsts } = this;
    // The minimum of cost(i - 1) + 1 - H(close i) over the windows i that have closed.
    let running = freeUntil === NEVER_FREE ? Infinity : -this.holdingCostTo(freeUntil);
    let runningFrom = FROM_WARMUP;
    let oldestOpen = 0;
    for (let window = 0; window < count; window++) {
      const open = opens[first + window];
      for (; oldestOpen < window && closes[first + oldestOpen] < open; oldestOpen++) {
        const cost = costs[oldestOpen] + 1 - this.holdingCostTo(closes[first + oldestOpen]);
        if (cost >= running) continue;
        running = cost;
        runningFrom = oldestOpen;
      }
      const kept = running + this.holdingCostTo(open);
      const fetched = costs[oldestOpen] + 1;
      costs[window + 1] = kept < fetched ? kept : fetched;
      firsts[window] = kept < fetched ? runningFrom : oldestOpen;
    }
    return costs[count];
  }

  private recordResidency({ opens, closes }: Bands, { bytes, first, end, freeUntil }: Band): void {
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

  private holdingCostTo(position: number): number {
    const slice = position | 0;
    return this.holdingCostBefore[slice] + (position - slice) * this.multipliers[slice];
  }
}
