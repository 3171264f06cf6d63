import { grown } from '../base/columns.js';
import type { Units } from '../model/units.js';
import { playingSeconds, type SiteDemand } from './demand.js';
import type { Slices } from './slices.js';

/** No band of a video is wider than this share of it. */
const WIDEST_BAND = 1 / 48;

export const NEVER_FREE = -1;

/** Bytes of one title that are treated alike. */
export interface Band {
  readonly bytes: number;
  /** The position until which it can be fetched at no cost, or NEVER_FREE. */
  readonly freeUntil: number;
  /** Its windows are those from `first` up to `end`. */
  readonly first: number;
  readonly end: number;
}

/**
 * A list of bands, each with the windows in which a VHO must have it. A window opens when a viewing starts, which is
 * when a whole title is read, and closes when playback has passed the band, by when a chunk of any size is read.
 */
export class Bands {
  list: Band[] = [];
  /** Positions. Within a band, both rise. */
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

  /** Where to cut a title, from 0 to its size: where its viewings begin and end, as far as they are not too close. */
  edgesOf(title: number): number[] {
    const { first, from, to } = this.demand;
    const size = this.units.sizeBytes[title];
    if (this.units.bytesPerSecond[title] === 0) return [0, size];
    const widest = Math.ceil(size * WIDEST_BAND);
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

  /** Adds the title's bytes from `low` up to `high`, to count as `bytes`. Leaving a read out can only lower the bound. */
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
      // Whatever serves this window also serves one that contains it.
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
