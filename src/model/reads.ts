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
