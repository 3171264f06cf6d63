import { lowerBound } from '../base/search.js';

const MAX_SLICES = 256;

/**
 * Divides the measured period into time slices, each of which gets one Lagrange multiplier. Slices hold equal numbers
 * of reads, so busy hours get short slices and idle periods use none. A position is a time measured in slices: 2.5 is
 * the middle of the third slice.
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

  /** Like `positionOf`, but faster for a time known to lie in `slice` or soon after it. */
  positionFrom(slice: number, time: number): number {
    const { edges, count } = this;
    while (slice < count && edges[slice + 1] <= time) slice++;
    return slice === count ? count : slice + (time - edges[slice]) / (edges[slice + 1] - edges[slice]);
  }
}
