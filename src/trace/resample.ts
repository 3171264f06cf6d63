// Draws another log that could have happened, by a local bootstrap of a log's days.
//
// Each day is replaced by one drawn from the days around it. A draw from the whole log would put weeks between
// neighbouring days, and so make every popular title new. On each day all viewings of a title then move by the same
// few minutes, so that a rush on one title stays as sharp as it was, while titles coincide in new ways.
import { NONE } from '../base/indexed-heap.js';
import { stableOrder, picked } from '../base/order.js';
import { MINUTE } from '../base/quantity.js';
import type { Random } from '../base/random.js';
import { lowerBound } from '../base/search.js';
import { Sessions } from './sessions.js';
import { textTableOf } from './text-table.js';
import { codeAt, type Trace } from './trace.js';

/** A day is drawn from those at most this many days away. */
export const REACH_DAYS = 3;
export const MAX_SHIFT_SECONDS = 15 * MINUTE;

/** A day on which the log has requests. */
export interface LogDay {
  readonly day: number;
  /** Epoch seconds of its first moment. */
  readonly from: number;
}

/** Whether a log has days to draw from. Its first and last day may be partial, and so keep their places. */
export function canDrawDays(days: readonly LogDay[]): boolean {
  return days.length >= 4;
}

/**
 * Resamples a trace. `site` gives each request's index into `siteIds`. The result names these sites outright, because
 * labels that match no site are dealt out in order of appearance, which resampling changes.
 */
export function resampleTrace(
  trace: Trace,
  days: readonly LogDay[],
  { site, siteIds }: { site: Uint16Array; siteIds: readonly string[] },
  random: Random,
): Trace {
  const { start, title, duration, offset, stream } = trace.requests;
  const sessions = new Sessions(trace, site);
  const inner = days.slice(1, -1);
  const last = start.length - 1;
  const rows: number[] = [];
  const times: number[] = [];
  for (const target of days) {
    const near = inner.includes(target)
      ? inner.filter(({ day }) => Math.abs(day - target.day) <= REACH_DAYS)
      : [target];
    const source = near[Math.floor(random() * near.length)];
    const end = lowerBound(start, days[days.indexOf(source) + 1]?.from ?? Infinity);
    const shifts = new Map<number, number>();
    for (let first = lowerBound(start, source.from); first < end; first++) {
      if (!sessions.isFirst(first)) continue;
      if (!shifts.has(title[first])) shifts.set(title[first], MAX_SHIFT_SECONDS * (2 * random() - 1));
      const spans = [];
      for (let request = first; request !== NONE; request = sessions.after(request)) spans.push(request);
      const [move, shift] = [target.from - source.from, shifts.get(title[first])!];
      // The log's first and last request stay, and nothing passes them, so the warm-up and the days do not change.
      const staysInside =
        start[first] + move + shift > start[0] && start[spans.at(-1)!] + move + shift < start[last];
      const by = move + (staysInside && first > 0 && spans.at(-1)! < last ? shift : 0);
      for (const request of spans) {
        rows.push(request);
        times.push(start[request] + by);
      }
    }
  }
  const starts = Float64Array.from(times);
  const order = stableOrder(starts);
  const sources = order.map((row) => rows[row]);
  return {
    ...trace,
    requests: {
      start: picked(starts, order),
      title: picked(title, sources),
      ...(duration && { duration: picked(duration, sources) }),
      ...(offset && { offset: picked(offset, sources) }),
      site: { codes: picked(Uint32Array.from(site), sources), labels: textTableOf(siteIds) },
      ...(stream &&
        offset && {
          stream: {
            codes: picked(
              Uint32Array.from(start, (_, request) => codeAt(stream, request)),
              sources,
            ),
            labels: stream.labels,
          },
        }),
    },
  };
}
