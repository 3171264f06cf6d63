import { Calendar } from '../../model/calendar.js';
import type { RunConfig } from '../../model/config.js';
import type { Titles, Trace } from '../../trace/trace.js';
import { repeated } from '../repeat.js';

/** The requests that one cache of objects gets, including those of the warm-up. */
export interface ObjectLog {
  readonly titles: Titles;
  readonly title: Uint32Array;
  /** Epoch seconds. The run's clock reads 0 at `origin`. */
  readonly start: Float64Array;
  readonly origin: number;
  /** The first request after the warm-up. */
  readonly firstMeasured: number;
  /** The bytes of the requests from that one on. */
  readonly measuredBytes: number;
}

/** The reads of one cache that missed after the warm-up, and their bytes. */
export interface Misses {
  readonly misses: number;
  readonly missed_bytes: number;
}

function bytesFrom(first: number, title: Uint32Array, sizeBytes: Float64Array): number {
  let bytes = 0;
  for (let request = first; request < title.length; request++) bytes += sizeBytes[title[request]];
  return bytes;
}

/** The trace as a run with this warm-up plays it, or undefined if any title is video. */
export function objectLogOf(trace: Trace, config: RunConfig): ObjectLog | undefined {
  const { titles } = trace;
  if (titles.bitrateBps.some((bps) => bps > 0)) return undefined;
  const once = { trace, config, site: new Uint16Array(), leadSeconds: 0 };
  const dayZero = new Calendar(trace).origin;
  const played = config.warmupRepeat ? repeated(once, dayZero) : once;
  const { start, title } = played.trace.requests;
  const origin = dayZero - played.leadSeconds;
  const firstMeasured = start.findIndex((time) => time - origin >= played.config.warmupSeconds);
  const measuredBytes = bytesFrom(firstMeasured, title, titles.sizeBytes);
  return { titles, title, start, origin, firstMeasured, measuredBytes };
}
