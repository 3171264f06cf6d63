import { NONE } from '../base/indexed-heap.js';
import { HOUR } from '../base/quantity.js';
import { textStart } from './text-table.js';
import { codeAt, watchedSeconds, type Trace } from './trace.js';

/** After a longer pause, the same stream id counts as a new viewing. */
const MAX_PAUSE_SECONDS = 6 * HOUR;

/** A pause or jump of up to this is ignored as rounding, since logs keep whole seconds. */
const ROUNDING_SECONDS = 1;

/**
 * Joins requests into viewings. In a trace with offsets, requests with the same stream id, title and site are the
 * playback spans of one viewing. Between two spans the viewer paused, jumped, or both.
 */
export class Sessions {
  /** The requests' durations, shortened where needed so that each ends before the viewing's next request starts. */
  readonly duration?: Float64Array;
  private readonly following?: Int32Array;
  private readonly continuing?: Uint8Array;

  constructor(
    private readonly trace: Trace,
    site: Uint16Array,
  ) {
    const { start, title, stream, offset, duration } = trace.requests;
    this.duration = duration;
    if (!stream || !offset || stream.labels.ends.length === start.length) return;
    const { labels } = stream;
    const latest = new Int32Array(labels.ends.length).fill(NONE);
    this.following = new Int32Array(start.length).fill(NONE);
    this.continuing = new Uint8Array(start.length);
    this.duration = duration ? new Float64Array(duration) : new Float64Array(start.length).fill(Infinity);
    for (let request = 0; request < start.length; request++) {
      const code = codeAt(stream, request);
      const before = latest[code];
      if (textStart(labels, code) < labels.ends[code]) latest[code] = request;
      if (before === NONE || title[before] !== title[request] || site[before] !== site[request]) continue;
      const elapsed = start[request] - start[before];
      if (trace.titles.bitrateBps[title[request]] === 0 || elapsed - this.seconds(before) > MAX_PAUSE_SECONDS)
        continue;
      this.duration[before] = Math.min(this.duration[before], elapsed);
      this.following[before] = request;
      this.continuing[request] = 1;
    }
  }

  isFirst(request: number): boolean {
    return !this.continuing?.[request];
  }

  /** The viewing's next request, or NONE. */
  after(request: number): number {
    return this.following?.[request] ?? NONE;
  }

  offset(request: number): number {
    return this.trace.requests.offset?.[request] ?? 0;
  }

  /** The seconds of video that the request plays. */
  seconds(request: number): number {
    return watchedSeconds(this.trace, request, this.duration);
  }

  /** Seconds between the request's end and the start of the next. */
  pauseAfter(request: number): number {
    const { start } = this.trace.requests;
    const pause = start[this.after(request)] - start[request] - this.seconds(request);
    return pause > ROUNDING_SECONDS ? pause : 0;
  }

  /** Seconds of video skipped before the next request; negative for a jump back. */
  jumpAfter(request: number): number {
    const jump = this.offset(this.after(request)) - this.offset(request) - this.seconds(request);
    return Math.abs(jump) > ROUNDING_SECONDS ? jump : 0;
  }
}
