import { lowerBound } from '../base/search.js';

const MAX_SLICES = 256;

/**
 * Cuts the measured time into slices with equally many reads, so that busy hours get fine ones and empty years cost
 * nothing. A position is a time in slices: 2.5 is the middle of the third.
 */
export class Slices {
  readonly count: number;
  private readonly edges: Float64Array;

  constructor(from: number, starts: Float64Array) {
    const sorted = starts.toSorted();
    const edges = new Set([from]);
    for (let edge = 0; edge < MAX_SLICES && sorted.length > 0; edge++) {
      edges.add(sorted[Math.round((edge * (sorted.length - 1)) / (MAX_SLICES - 1))]);
    }
    this.edges = Float64Array.from(edges);
    this.count = edges.size - 1;
  }

  positionOf(time: number): number {
    return this.positionFrom(Math.max(0, lowerBound(this.edges, time) - 1), time);
  }

  /** Quicker, for a time in `slice` or soon after it. */
  positionFrom(slice: number, time: number): number {
    const { edges, count } = this;
    while (slice < count && edges[slice + 1] <= time) slice++;
    return slice === count ? count : slice + (time - edges[slice]) / (edges[slice + 1] - edges[slice]);
  }
}
