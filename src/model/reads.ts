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
  return reads.offset ? reads.offset[read] : 0;
}

export function durationOf(reads: Reads, read: number): number {
  return reads.duration ? reads.duration[read] : Infinity;
}

/** Reads that were plain hits on titles of one unit. Each was made when it was asked for, and is one request. */
export interface TitleHits {
  readonly reads: Reads;
  /** Epoch seconds at which the clock reads 0. */
  readonly origin: number;
  /** The indexes of the reads, and how long each plays. The first `count` are in use. */
  readonly indexes: Uint32Array;
  readonly seconds: Float64Array;
  readonly count: number;
}
