// Discretises a VHO's demand for the Lagrangian relaxation: time into slices, and titles into bands (byte ranges),
// each with the time windows in which the VHO needs that band.
import { grown } from '../base/columns.js';
import { lowerBound } from '../base/search.js';
import type { Units } from '../model/units.js';
import { playingSeconds, type SiteDemand } from './demand.js';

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

/** The widest band of a video, as a share of the video's size. */
const MAX_BAND_SHARE = 1 / 48;

/** The `freeUntil` of a band in a run with no warm-up. */
export const NEVER_FREE = -1;

/** A byte range of one title. The bound treats all bytes of a band as needed at the same times. */
export interface Band {
  readonly bytes: number;
  /**
   * The position (see `Slices`) until which a fetch of the band counts as warm-up and costs nothing, or NEVER_FREE.
   */
  readonly freeUntil: number;
  /** The band's windows are entries `first` to `end - 1` of `Bands.opens` and `Bands.closes`. */
  readonly first: number;
  readonly end: number;
}

/**
 * A list of bands, each with its windows. A window is a period during which the VHO must have the band at some
 * moment. It opens when a viewing starts, the earliest that any policy reads the band, and closes when playback has
 * passed the band, the latest. The bound therefore holds for whole titles and for every chunk size.
 */
export class Bands {
  list: Band[] = [];
  /** The position at which each window opens and closes. Within a band, both are ascending. */
  opens = new Float64Array(16);
  closes = new Float64Array(16);
  private readonly startPositions: Float64Array;

  constructor(
    private readonly units: Units,
    private readonly demand: SiteDemand,
    private readonly slices: Slices,
  ) {
    this.startPositions = demand.start.map((time) => slices.positionOf(time));
  }

  /**
   * The byte offsets that cut a title into bands, from 0 to its size. Each cut is at the last point where a viewing
   * begins or ends within the widest allowed band, if there is such a point.
   */
  edgesOf(title: number): number[] {
    const { first, from, to } = this.demand;
    const size = this.units.sizeBytes[title];
    if (this.units.bytesPerSecond[title] === 0) return [0, size];
    const widest = Math.ceil(size * MAX_BAND_SHARE);
    const count = first[title + 1] - first[title];
    const points = new Float64Array(2 * count + 1).fill(size);
    points.set(from.subarray(first[title], first[title + 1]));
    points.set(to.subarray(first[title], first[title + 1]), count);
    points.sort();
    const edges = [0];
    for (let edge = 0, next = 0; edge < size; edges.push(edge)) {
      const limit = edge + widest;
      while (next < points.length && points[next] <= limit) next++;
      edge = next > 0 && points[next - 1] > edge ? points[next - 1] : limit;
    }
    return edges;
  }

  /**
   * Adds the title's bytes from `low` up to `high` as a band of weight `bytes`. Reads that cover only part of the
   * band are ignored, which is safe: ignoring a read can only lower the bound.
   */
  add(title: number, low: number, high: number, bytes = high - low): void {
    const { slices, startPositions } = this;
    const { first: firstRead, start, from, to } = this.demand;
    const freeUntil = this.demand.freeUntil[title];
    const bytesPerSecond = this.units.bytesPerSecond[title];
    const first = this.list.at(-1)?.end ?? 0;
    const room = first + firstRead[title + 1] - firstRead[title];
    if (room > this.opens.length)
      [this.opens, this.closes] = [grown(this.opens, room), grown(this.closes, room)];
    const { opens, closes } = this;
    let end = first;
    for (let read = firstRead[title]; read < firstRead[title + 1]; read++) {
      if (to[read] < high || from[read] > low || start[read] <= freeUntil) continue;
      const open = startPositions[read];
      const close = slices.positionFrom(
        open | 0,
        start[read] + playingSeconds(high - from[read], bytesPerSecond),
      );
      // Drop earlier windows that contain this window: having the band in the inner window satisfies the outer too.
      while (end > first && closes[end - 1] >= close) end--;
      opens[end] = open;
      closes[end++] = close;
    }
    if (end === first) return;
    this.list.push({
      bytes,
      first,
      end,
      freeUntil: freeUntil < 0 ? NEVER_FREE : slices.positionOf(freeUntil),
    });
  }

  clear(): void {
    this.list = [];
  }
}
