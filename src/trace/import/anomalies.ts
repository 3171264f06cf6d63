// Finds anomalies that are visible only once the whole log is sorted by time. Searches return request indexes.
import { DAY } from '../../base/quantity.js';
import { textAt } from '../text-table.js';
import { codeAt, type Requests, type Titles } from '../trace.js';

const FAR = 180 * DAY;
const NEAR = 256;

/** Calls `onTie` with each request whose title was last asked for at the same time, and with that earlier request. */
function findTies(
  { start, title }: Requests,
  titleCount: number,
  onTie: (request: number, before: number) => void,
): void {
  const latest = new Int32Array(titleCount).fill(-1);
  for (let at = 0; at < start.length; at++) {
    const before = latest[title[at]];
    latest[title[at]] = at;
    // Times ascend, so a near request tells of a far one, and is in the processor's cache.
    if (before >= 0 && start[Math.max(before, at - NEAR)] === start[at] && start[before] === start[at])
      onTie(at, before);
  }
}

/** The requests that equal an earlier request in every column. */
export function repeatedRequests(requests: Requests, titleCount: number): number[] {
  const { start, title, duration, offset, site, ip, stream } = requests;
  const columns = [title, duration, offset, site?.codes, ip?.codes].filter((column) => !!column);
  const keyOf = (at: number): string =>
    [...columns.map((column) => column[at]), stream && textAt(stream.labels, codeAt(stream, at))].join();
  const seen = new Set<string>();
  let seenAt = NaN;
  const repeated: number[] = [];
  findTies(requests, titleCount, (at, before) => {
    if (start[at] !== seenAt && seen.size > 0) seen.clear();
    seenAt = start[at];
    const hasOnlyTitles = columns.length === 1 && !stream;
    if (hasOnlyTitles || seen.add(keyOf(before)).has(keyOf(at))) repeated.push(at);
  });
  return repeated;
}

/** The seconds spanned by ascending times, ignoring the first and last 1%, where any false dates would be. */
export function usualSpan(start: Float64Array): number {
  const few = Math.ceil(start.length / 100);
  return start.length < 3 ? 0 : start[start.length - 1 - few] - start[few];
}

/**
 * The first and last request of the log proper. Any outliers at either end are separated from it by over half a year
 * and over its own span or, in a log long enough for 1% to be a request, by over a week and over ten times its span.
 */
export function usualRequests({ start }: Requests): [first: number, last: number] {
  const { length } = start;
  if (length < 3) return [0, length - 1];
  const few = Math.ceil(length / 100);
  const span = usualSpan(start);
  const gap = Math.min(Math.max(FAR, span), length >= 100 ? Math.max(7 * DAY, 10 * span) : Infinity);
  const middle = length >> 1;
  let [first, last] = [Math.min(few, middle), Math.max(length - 1 - few, middle)];
  while (first > 0 && start[first] - start[first - 1] <= gap) first--;
  while (last < length - 1 && start[last + 1] - start[last] <= gap) last++;
  return [first, last];
}

/** The requests with a stray date. */
export function farawayRequests(requests: Requests): number[] {
  const [first, last] = usualRequests(requests);
  const range = (from: number, to: number): number[] =>
    Array.from({ length: to - from }, (_, at) => from + at);
  return [...range(0, first), ...range(last + 1, requests.start.length)];
}

/** The requests whose offset is at or past the end of their title. */
export function requestsPastEnd({ title, offset }: Requests, { sizeBytes, bitrateBps }: Titles): number[] {
  const past: number[] = [];
  offset?.forEach((seconds, at) => {
    if (seconds * bitrateBps[title[at]] >= 8 * sizeBytes[title[at]]) past.push(at);
  });
  return past;
}

/**
 * Whether the times look like dates written as numbers: 20240131, perhaps with an hour, or a spreadsheet's days since
 * 1900. Read as seconds, such a month would last half a minute.
 */
export function looksLikeDayNumbers({ start }: Requests): boolean {
  const [first, last] = [start[0], start[start.length - 1]];
  if (first > 36_500 && last < 55_000) return last - first < 1000 && !start.every(Number.isInteger);
  return start.every((time) =>
    /^20[0-4]\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([01]\d|2[0-3])?$/.test(String(time)),
  );
}
