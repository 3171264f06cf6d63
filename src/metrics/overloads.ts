// Finds the hours in which a run's network was overloaded, and the link that was the bottleneck in them.
import { sum } from 'simple-statistics';
import { HOUR, MINUTE } from '../base/quantity.js';
import { lowerBound } from '../base/search.js';
import { utilisationOf } from './link-log.js';
import type { OverloadRow, RunResult } from './result.js';

/** An hour can be overloaded only if at least this share of its requests underflow. */
const UNDERFLOW_SHARE = 0.01;
/**
 * The hour also needs this many underflows, unless the whole day reaches UNDERFLOW_SHARE. One stall in a quiet hour is
 * not an overload.
 */
const MIN_UNDERFLOWS = 10;
/** Objects cannot underflow, so a link that is this full for a whole day, or the whole run, is overloaded too. */
const SATURATION = 0.9;
const MIN_SATURATED_SECONDS = 12 * HOUR;

/** The requests made in one hour of the run's clock. */
export interface HourCounts {
  requests: number;
  underflows: number;
}

/** A measured period on the run's clock: the whole run, or one day of it. */
export interface LoadPeriod extends HourCounts {
  readonly from: number;
  readonly to: number;
  /** The mean utilisation of the fullest link direction. */
  readonly utilisation: number;
}

interface RunLoad extends Pick<RunResult, 'origin' | 'links' | 'linkMinutes'> {
  readonly whole: LoadPeriod;
  readonly days: readonly LoadPeriod[];
  /** The counts by hour of the run's clock. */
  readonly hours: ReadonlyMap<number, HourCounts>;
}

function hoursOf(from: number, to: number): number[] {
  const first = Math.floor(from / HOUR);
  return Array.from({ length: Math.ceil(to / HOUR) - first }, (_, index) => first + index);
}

function underflowsOften({ requests, underflows }: HourCounts): boolean {
  return underflows > 0 && underflows >= UNDERFLOW_SHARE * requests;
}

function overloadedHours({ whole, days, hours }: RunLoad): number[] {
  const overloaded = days.flatMap((day) => {
    const isLongEnough = day.to - day.from >= MIN_SATURATED_SECONDS || whole.utilisation >= SATURATION;
    return hoursOf(day.from, day.to).filter((hour) => {
      if (isLongEnough && day.utilisation >= SATURATION && whole.underflows === 0) return true;
      const counts = hours.get(hour);
      if (!counts || !underflowsOften(counts)) return false;
      return counts.underflows >= MIN_UNDERFLOWS || underflowsOften(day);
    });
  });
  return [...new Set(overloaded)];
}

/**
 * The fullest link direction between two times, and its utilisation. On a tie, the one with the most flows per unit of
 * capacity.
 */
function bottleneck({ links, linkMinutes }: RunLoad, from: number, to: number): [number, number] {
  const loads = links.map(() => ({ bytes: 0, flows: 0 }));
  const end = lowerBound(linkMinutes.minute, Math.ceil(to / MINUTE));
  for (let row = lowerBound(linkMinutes.minute, Math.floor(from / MINUTE)); row < end; row++) {
    const load = loads[linkMinutes.direction[row]];
    load.bytes += linkMinutes.bytes[row];
    load.flows += linkMinutes.streams[row] + linkMinutes.transfers[row];
  }
  const capacityOf = (direction: number): number => links[direction].capacity_bps ?? Infinity;
  const utilisation = (direction: number): number =>
    utilisationOf(loads[direction].bytes, capacityOf(direction), to - from);
  const percent = (direction: number): number => Math.round(100 * utilisation(direction));
  const contention = (direction: number): number => loads[direction].flows / capacityOf(direction);
  const [direction] = [...links.keys()].sort(
    (a, b) => percent(b) - percent(a) || contention(b) - contention(a) || capacityOf(a) - capacityOf(b) || 0,
  );
  return [direction, utilisation(direction)];
}

/** One row for each run of consecutive overloaded hours, in order of time. */
export function overloadRows(run: RunLoad): OverloadRow[] {
  const periods: number[][] = [];
  for (const hour of overloadedHours(run)) {
    if (periods.at(-1)?.at(-1) === hour - 1) periods.at(-1)!.push(hour);
    else periods.push([hour]);
  }
  return periods.map((hours) => {
    const [from, to] = [hours[0] * HOUR, (hours.at(-1)! + 1) * HOUR];
    const [direction, utilisation] = bottleneck(
      run,
      Math.max(from, run.whole.from),
      Math.min(to, run.whole.to),
    );
    const { link, source, destination } = run.links[direction];
    const total = (field: keyof HourCounts): number =>
      sum(hours.map((hour) => run.hours.get(hour)?.[field] ?? 0));
    return {
      link,
      source,
      destination,
      start: run.origin + from,
      end: run.origin + to,
      utilisation,
      requests: total('requests'),
      underflows: total('underflows'),
    };
  });
}
