// When the traffic of runs may be compared. A run that turns viewers away moves and writes fewer bytes for it.
import { formatPercent } from '../base/quantity.js';
import type { Counts } from '../metrics/result.js';
import type { Row } from '../store/query.js';

/** A run serves clearly fewer viewers than another if it harms this much more of the requests, */
const HARMED_GAP = 0.01;
/** or if the further bytes that it leaves unserved pass this share of its miss traffic, which they would have added to. */
const UNSERVED_GAP = 0.02;
/** From this share of the requests on, a run harms many viewers. */
const MANY = 0.01;
const ROUNDING = 1e-9;

export const SERVICE_COLUMNS = [
  'requests',
  'harmed_requests',
  'underflows',
  'watched_bytes',
  'unserved_bytes',
  'tmt_bytes',
] as const;

/** A run's summary, one of its days, or the sums over a point's seeds. */
export type Service = Pick<Counts, (typeof SERVICE_COLUMNS)[number]> | Row;

export const FLATTERED = 'Turning viewers away lowers traffic and writes';

function share(part: unknown, whole: unknown): number {
  return Number(whole) > 0 ? Number(part) / Number(whole) : 0;
}

export function harmedShare(run: Service): number {
  return share(run.harmed_requests, run.requests);
}

function harmsMore(run: Service, other: Service): boolean {
  return harmedShare(run) - harmedShare(other) > HARMED_GAP + ROUNDING;
}

function sendsLess(run: Service, other: Service): boolean {
  const gap = share(run.unserved_bytes, run.watched_bytes) - share(other.unserved_bytes, other.watched_bytes);
  return gap > UNSERVED_GAP * share(run.tmt_bytes, run.watched_bytes) + ROUNDING;
}

export function servesFewer(run: Service, other: Service): boolean {
  return harmsMore(run, other) || sendsLess(run, other);
}

export function serveAlike(a: Service, b: Service): boolean {
  return !servesFewer(a, b) && !servesFewer(b, a);
}

/** Those among which a winner may be named. Viewers count before bytes, so there is always one. */
export function bestServing<T>(items: readonly T[], serviceOf: (item: T) => Service): T[] {
  return [harmsMore, sendsLess].reduce(
    (left, isWorse) =>
      left.filter((item) => !left.some((other) => isWorse(serviceOf(item), serviceOf(other)))),
    [...items],
  );
}

export function harmsMany(run: Service): boolean {
  return harmedShare(run) >= MANY;
}

/** Whether a figure can look better for viewers who are turned away. Those that count such viewers cannot. */
export function isFlattered(column: string): boolean {
  return !/harmed|underflows|refused|abandoned|failed|served|block|^delivery\./.test(column);
}

/** Undefined unless all of the runs harm many viewers. `each` names them, as in `every policy`. */
export function shortfallOf(runs: readonly Service[], each: string): string | undefined {
  if (runs.length === 0 || !runs.every(harmsMany)) return undefined;
  const shares = runs.map(harmedShare).sort((a, b) => a - b);
  const range = [...new Set([shares[0], shares.at(-1)!].map(formatPercent))].join(' to ');
  // Failures and a lack of feeds or channels harm viewers too, and faster links are no cure for those.
  const isCongested = runs.every((run) => share(run.underflows, run.requests) >= MANY);
  const verdict = isCongested ? 'The network is too small for this load' : 'Many viewers go unserved';
  return `${verdict}: ${each} harms ${range} of viewers.`;
}
