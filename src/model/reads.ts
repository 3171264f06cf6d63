import { PRELOADED_READS } from '../base/preload.js';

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
  readonly sites = new Int32Array(PRELOADED_READS);
  readonly firstUnits = new Int32Array(PRELOADED_READS);
  /** The bytes per second and the size of each one's title. */
  readonly rates = new Float64Array(PRELOADED_READS);
  readonly sizes = new Float64Array(PRELOADED_READS);
  /** 1 for a plain hit on a whole title that is yet to be counted. */
  readonly isPlainHit = new Uint8Array(PRELOADED_READS);

  constructor(readonly reads: Reads) {}
}
