import { HOUR } from '../base/quantity.js';
import { firstFrom } from '../model/calendar.js';
import { isUnderflow, type Harm } from '../model/observer.js';
import type { HourCounts } from './overloads.js';
import type { Tally } from './tally.js';

// Flags for the columns in which a request has already been counted.
const HARMED = 1;
const UNDERFLOW = 2;
const FAILED = 4;
/** Refused or abandoned, whichever came first. */
const ENDED = 8;

/** Counts each request once in each column of harm, however many of its reads come to harm. */
export class HarmCounts {
  /** Flags and the worst lag, by request. The arrays are allocated on first use. */
  private flags?: Uint8Array;
  private worstLags?: Float64Array;
  private readonly underflowed: number[] = [];

  constructor(
    private readonly requestCount: number,
    private readonly bufferSeconds: number,
  ) {}

  add(tally: Tally, request: number, harm: Harm, lagSeconds: number): void {
    if (harm === 'stalled' && !isUnderflow(lagSeconds, this.bufferSeconds)) return;
    if (this.isFirst(request, HARMED)) tally.harmed_requests++;
    if (harm === 'failed' && this.isFirst(request, FAILED)) tally.failed_requests++;
    if (harm === 'failed' || harm === 'defected') return;
    if (this.isFirst(request, UNDERFLOW)) {
      tally.underflows++;
      this.underflowed.push(request);
    }
    if (harm === 'refused' && this.isFirst(request, ENDED)) tally.refused_requests++;
    if (harm === 'abandoned' && this.isFirst(request, ENDED)) tally.abandoned_requests++;
    const worst = this.worstLags?.[request] ?? 0;
    if (lagSeconds <= worst) return;
    tally.stall_seconds += lagSeconds - worst;
    (this.worstLags ??= new Float64Array(this.requestCount))[request] = lagSeconds;
  }

  /**
   * The requests and underflows from time `since` on, by hour of the run's clock. Empty when no request was harmed.
   * @param start The requests' epoch seconds. The clock reads 0 at `origin`.
   */
  byHour(start: Float64Array, origin: number, since: number): Map<number, HourCounts> {
    const hours = new Map<number, HourCounts>();
    for (let first = firstFrom(start, origin, since); this.flags && first < start.length;) {
      const hour = Math.floor((start[first] - origin) / HOUR);
      const end = Math.max(first + 1, firstFrom(start, origin, (hour + 1) * HOUR));
      hours.set(hour, { requests: end - first, underflows: 0 });
      first = end;
    }
    for (const request of this.underflowed) {
      const time = start[request] - origin;
      if (time >= since) hours.get(Math.floor(time / HOUR))!.underflows++;
    }
    return hours;
  }

  private isFirst(request: number, flag: number): boolean {
    const flags = (this.flags ??= new Uint8Array(this.requestCount));
    const isFirst = (flags[request] & flag) === 0;
    flags[request] |= flag;
    return isFirst;
  }
}
