import { PRELOADED_READS } from '../base/preload.js';
import { firstFrom } from './calendar.js';
import type { Units } from './units.js';

/** What one stage of the pipeline asks of the next, in columns: one entry per read, by ascending start. */
export interface Reads {
  /** Epoch seconds. */
  readonly start: Float64Array;
  readonly title: Uint32Array;
  readonly site: Uint16Array;
  /** The request of the trace that each read serves; the read's own index when absent. */
  readonly request?: Uint32Array;
  /** Seconds into the title; 0 when absent. */
  readonly offset?: Float64Array;
  /** Seconds of playback; to the title's end when absent. */
  readonly duration?: Float64Array;
}

export function offsetOf(reads: Reads, read: number): number {
  return reads.offset === undefined ? 0 : reads.offset[read];
}

export function durationOf(reads: Reads, read: number): number {
  return reads.duration === undefined ? Infinity : reads.duration[read];
}

/** Consecutive reads, each of which begins a viewing, in columns. The first `count` entries are in use. */
export class ViewingBatch {
  /** The index of the first in `reads`. */
  first = 0;
  count = 0;
  /** When each begins, on the run's clock, and how long it plays. */
  readonly times = new Float64Array(PRELOADED_READS);
  readonly seconds = new Float64Array(PRELOADED_READS);
  readonly sites = new Uint16Array(PRELOADED_READS);
  readonly firstUnits = new Int32Array(PRELOADED_READS);
  /** The bytes per second and the size of each one's title. */
  readonly rates = new Float64Array(PRELOADED_READS);
  readonly sizes = new Float64Array(PRELOADED_READS);
  /** 1 for a plain hit on a whole title that is yet to be counted. */
  readonly isPlainHit = new Uint8Array(PRELOADED_READS);

  /** @param origin Epoch seconds at which the clock reads 0. */
  constructor(
    readonly reads: Reads,
    private readonly origin: number,
    private readonly units: Units,
  ) {}

  /** Takes as many reads from `first` on as fit and begin before the time `until`, and marks them all as plain hits. */
  fill(first: number, until: number): void {
    const { origin, times, sites, rates, sizes } = this;
    const { start, title, site } = this.reads;
    const { bytesPerSecond } = this.units;
    const { sizeBytes } = this.units.titles;
    const limit = Math.min(first + PRELOADED_READS, start.length);
    const count = (start[limit - 1] - origin < until ? limit : firstFrom(start, origin, until)) - first;
    this.first = first;
    this.count = count;
    this.isPlainHit.fill(1);
    sites.set(site.subarray(first, first + count));
    // A loop with no branches waits for many lines of memory at once.
    for (let at = 0; at < count; at++) {
      const id = title[first + at];
      times[at] = start[first + at] - origin;
      rates[at] = bytesPerSecond[id];
      sizes[at] = sizeBytes[id];
    }
  }
}
