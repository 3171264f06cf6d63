// The period that a group's charts over time cover, and the clock that they read it by.
import type { Database } from 'better-sqlite3';
import { DateTime } from 'luxon';
import { DAY, MINUTE } from '../../base/quantity.js';
import { largest } from '../plot.js';
import { among, figureOf, traceOf, type Group, type Run } from './groups.js';

/** A log that is measured for up to this long is charted by the hour. */
const MAX_SHORT_SECONDS = 2 * DAY;

/** Minutes `from` to before `to`, counted as in `link_minute` from `origin`, which is in epoch seconds. */
export interface Minutes {
  readonly origin: number;
  readonly from: number;
  readonly to: number;
}

function measuredSeconds({ runs }: Group): number {
  return largest(runs.map((run) => figureOf(run, 'measured_seconds')));
}

export function isShort(group: Group): boolean {
  return measuredSeconds(group) <= MAX_SHORT_SECONDS;
}

/** False for the runs of a sweep with `minutes: off`, and for a run in which no link carried anything. */
export function hasMinutes(db: Database, run: Run): boolean {
  return db.prepare('SELECT 1 FROM link_minute WHERE run_id = ? LIMIT 1').get(run.id) !== undefined;
}

/**
 * The measured period in whole hours, or undefined if no traffic by the minute is stored. It leaves out requests with a
 * stray date, which lie further from the day with the most requests than the measured period is long.
 */
export function measuredMinutes(group: Group): Minutes | undefined {
  const { db } = group;
  const length = measuredSeconds(group) / MINUTE;
  const busiestDay = db
    .prepare<[], number>(`SELECT day FROM run_daily WHERE ${among(group)} ORDER BY requests DESC LIMIT 1`)
    .pluck()
    .get()!;
  const [earliest, latest] = [(busiestDay - 1) * 1440 - length, (busiestDay + 2) * 1440 + length];
  const { origin, first, last } = db
    .prepare<[], { origin: number | null; first: number; last: number }>(
      `SELECT start - 60 * minute AS origin, min(minute) AS first, max(minute) AS last
       FROM link_minute WHERE ${among(group)} AND minute BETWEEN ${earliest} AND ${latest}`,
    )
    .get()!;
  if (origin === null) return undefined;
  // The links can be idle at either end of the period, when every request there is a hit.
  const [{ config }] = group.runs;
  const logBegins = Math.floor((traceOf(group).first_start - origin) / MINUTE);
  const begins = Math.max(logBegins, Math.floor(config.warmupSeconds / MINUTE));
  const from = begins + length > last ? Math.min(begins, first) : first;
  const to = Math.max(last + 1, begins === from ? Math.floor(from + length) : 0);
  return { origin, from: 60 * Math.floor(from / 60), to: 60 * Math.ceil(to / 60) };
}

/** A zone's offsets from UTC between two times, in order: each is the time from which it holds, and its seconds. */
export function offsetsOf(zone: string, from: number, to: number): [since: number, seconds: number][] {
  const offsetAt = (time: number): number => MINUTE * DateTime.fromSeconds(time, { zone }).offset;
  const offsets: [number, number][] = [[from, offsetAt(from)]];
  for (let day = Math.floor(from); day < to; day += DAY) {
    const offset = offsetAt(day);
    let [before, after] = [day, day + DAY];
    if (offsetAt(after) === offset) continue;
    while (after - before > 1) {
      const middle = Math.floor((before + after) / 2);
      if (offsetAt(middle) === offset) before = middle;
      else after = middle;
    }
    offsets.push([after, offsetAt(after)]);
  }
  return offsets;
}
