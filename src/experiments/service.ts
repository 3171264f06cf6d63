// Decides whether runs serve their viewers equally enough for their traffic to be compared. A run that turns viewers
// away moves and writes fewer bytes, which is not an improvement.
import { formatPercent } from '../base/quantity.js';
import type { Counts } from '../metrics/result.js';
import type { Row } from '../store/query.js';

/** A run serves clearly fewer viewers than another if its share of harmed requests is higher by more than this. */
const HARMED_GAP = 0.01;
/**
 * A run also serves clearly fewer if its extra unserved bytes exceed this share of its miss traffic. Serving those
 * bytes would have added to that traffic.
 */
const UNSERVED_GAP = 0.02;
/** A run "harms many viewers" if it harms at least this share of the requests. */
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

/**
 * The counts that show how well viewers were served: of a run, of one of its days, or summed over a sweep point's
 * seeds.
 */
export type Service = Pick<Counts, (typeof SERVICE_COLUMNS)[number]> | Row;

/** The explanation shared by the messages that decline to compare runs. */
export const REFUSALS_LOWER_TRAFFIC = 'Turning viewers away lowers traffic and writes';

function share(part: unknown, whole: unknown): number {
  return Number(whole) > 0 ? Number(part) / Number(whole) : 0;
}

/** The share of requests that stalled, were refused, were abandoned or failed. */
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

/** Whether `run` serves clearly fewer viewers than `other`, by harmed requests or by unserved bytes. */
export function servesFewer(run: Service, other: Service): boolean {
  return harmsMore(run, other) || sendsLess(run, other);
}

/** Whether neither run serves clearly fewer viewers, so that their traffic may be compared. */
export function serveAlike(a: Service, b: Service): boolean {
  return !servesFewer(a, b) && !servesFewer(b, a);
}

/**
 * The items that no other item clearly outdoes in serving viewers; only these may win. Harmed requests are compared
 * first and unserved bytes second, so the result is never empty.
 */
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

/** Whether turning viewers away can improve this column. It cannot improve a column that counts such viewers. */
export function improvesWithRefusals(column: string): boolean {
  return !/harmed|underflows|refused|abandoned|failed|served|block|^delivery\./.test(column);
}

/** A warning if all the runs harm many viewers, else undefined. `each` names the runs, as in `every policy`. */
export function shortfallOf(runs: readonly Service[], each: string): string | undefined {
  if (runs.length === 0 || !runs.every(harmsMany)) return undefined;
  const shares = runs.map(harmedShare).sort((a, b) => a - b);
  const range = [...new Set([shares[0], shares.at(-1)!].map(formatPercent))].join(' to ');
  // Blame the network only for underflows. Failures and a lack of feeds or channels are not cured by faster links.
  const isCongested = runs.every((run) => share(run.underflows, run.requests) >= MANY);
  const verdict = isCongested ? 'The network is too small for this load' : 'Many viewers go unserved';
  return `${verdict}: ${each} harms ${range} of viewers.`;
}
