// Implements `--warmup repeat`: the log is played twice, and the first pass is the warm-up. The first pass is moved
// back by whole days, so the second keeps its own dates and day numbers, and the time of day is continuous between the
// passes.
import { DAY, MINUTE } from '../base/quantity.js';
import type { LinkMinutes } from '../metrics/result.js';
import { codeAt, type Trace } from '../trace/trace.js';
import type { RunConfig } from '../model/config.js';

/**
 * The input of the stages: a trace, the VHO of each request, and the configuration with its times on the run's clock.
 */
export interface Replay {
  readonly trace: Trace;
  readonly site: Uint16Array;
  readonly config: RunConfig;
  /** How long the clock runs before day 0 begins. */
  readonly leadSeconds: number;
}

function twice<C extends Float64Array | Uint32Array | Uint16Array>(column: C): C {
  const both = new (column.constructor as new (length: number) => C)(2 * column.length);
  both.set(column);
  both.set(column, column.length);
  return both;
}

/** @param origin Epoch seconds of the midnight that begins day 0. */
export function repeated({ trace, site, config }: Replay, origin: number): Replay {
  const { start, title, duration, offset, stream } = trace.requests;
  const leadSeconds = (Math.floor((start.at(-1)! - origin) / DAY) + 1) * DAY;
  const requests = {
    start: twice(start).map((time, request) => (request < start.length ? time - leadSeconds : time)),
    title: twice(title),
    duration: duration && twice(duration),
    offset: offset && twice(offset),
    // Stream ids join requests into viewings. They can be dropped when every request has a different id.
    stream:
      stream && stream.labels.ends.length !== start.length
        ? { ...stream, codes: twice(Uint32Array.from(start, (_, request) => codeAt(stream, request))) }
        : undefined,
  };
  // Failures happen only in the measured pass.
  const outages = config.outages
    .filter(({ to }) => to > 0)
    .map((outage) => ({
      ...outage,
      from: Math.max(0, outage.from) + leadSeconds,
      to: outage.to + leadSeconds,
    }));
  return {
    trace: { ...trace, requests },
    site: twice(site),
    config: { ...config, outages, warmupSeconds: leadSeconds },
    leadSeconds,
  };
}

/** Makes the minutes count from the start of day 0, and not from the start of the clock. */
export function shiftMinutes({ minute }: LinkMinutes, leadSeconds: number): void {
  if (leadSeconds > 0) for (let row = 0; row < minute.length; row++) minute[row] -= leadSeconds / MINUTE;
}
