import { HOUR } from '../base/quantity.js';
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

  constructor(
    private readonly requestCount: number,
    private readonly bufferSeconds: number,
  ) {}

  add(tally: Tally, request: number, harm: Harm, lagSeconds: number): void {
    if (harm === 'stalled' && !isUnderflow(lagSeconds, this.bufferSeconds)) return;
    if (this.isFirst(request, HARMED)) tally.harmed_requests++;
    if (harm === 'failed' && this.isFirst(request, FAILED)) tally.failed_requests++;
    if (harm === 'failed' || harm === 'defected') return;
    if (this.isFirst(request, UNDERFLOW)) tally.underflows++;
    if (harm === 'refused' && this.isFirst(request, ENDED)) tally.refused_requests++;
    if (harm === 'abandoned' && this.isFirst(request, ENDED)) tally.abandoned_requests++;
    const worst = this.worstLags?.[request] ?? 0;
    if (lagSeconds <= worst) return;
    tally.stall_seconds += lagSeconds - worst;
    (this.worstLags ??= new Float64Array(this.requestCount))[request] = lagSeconds;
  }

  /** The requests and underflows from time `since` on, by hour of the run's clock. Empty when no request was harmed. */
  byHour(askedAt: (request: number) => number, since: number): Map<number, HourCounts> {
    const { flags } = this;
    const hours = new Map<number, HourCounts>();
    let [hour, counts] = [NaN, { requests: 0, underflows: 0 }];
    for (let request = 0; flags && request < flags.length; request++) {
      const time = askedAt(request);
      if (time < since) continue;
      if (Math.floor(time / HOUR) !== hour)
        hours.set((hour = Math.floor(time / HOUR)), (counts = { requests: 0, underflows: 0 }));
      counts.requests++;
      if (flags[request] & UNDERFLOW) counts.underflows++;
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
