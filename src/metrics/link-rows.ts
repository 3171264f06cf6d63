import { max, min, quickselect, sum } from 'simple-statistics';
import { MINUTE } from '../base/quantity.js';
import { lowerBound } from '../base/search.js';
import { directionsOf, linkName, type Topology } from '../topology/topology.js';
import type { DayCounters } from './daily-counters.js';
import { utilisationOf } from './link-log.js';
import type { Counts, LinkMinutes, LinkRow, Metrics } from './result.js';

/** An interval on the run's clock, and the counters of the days that it overlaps. */
export interface Period {
  readonly from: number;
  readonly to: number;
  readonly dailyCounters: readonly DayCounters[];
  /** A wider period that takes in the requests with a stray date. Their bytes count, but not towards utilisation. */
  readonly withStrays?: Pick<Period, 'from' | 'to'>;
}

/** The length of a billing sample. Samples are aligned to the midnight that begins day 0. */
const SAMPLE_MINUTES = 5;

/** What one direction carried in a period. */
interface Load {
  bytes: number;
  peak: number;
  /** The utilisation of each busy minute. */
  readonly minutes: number[];
  /** The bytes of each busy billing sample, and the number of the latest. */
  readonly samples: number[];
  latestSample: number;
}

function addRows(loads: readonly Load[], log: LinkMinutes, first: number, end: number): void {
  for (let row = first; row < end; row++) {
    const load = loads[log.direction[row]];
    load.bytes += log.bytes[row];
    load.peak = Math.max(load.peak, log.utilisation[row]);
    load.minutes.push(log.utilisation[row]);
    const sample = Math.floor(log.minute[row] / SAMPLE_MINUTES);
    if (sample !== load.latestSample) load.samples.push(0);
    load.samples[load.samples.length - 1] += log.bytes[row];
    load.latestSample = sample;
  }
}

/**
 * The 95th percentile, by nearest rank, of `count` values, where those missing from `values` are 0. Reorders `values`.
 */
function percentile95(values: number[], count: number): number {
  const rank = Math.ceil((95 * count) / 100) - 1 - (count - values.length);
  if (rank < 0 || rank >= values.length) return 0;
  quickselect(values, rank);
  return values[rank];
}

/** One row of traffic and utilisation for each link direction, over a period. */
export function linkRows(
  topology: Topology,
  log: LinkMinutes,
  { from, to, dailyCounters, withStrays }: Period,
): LinkRow[] {
  const directions = directionsOf(topology);
  const [firstMinute, endMinute] = [Math.floor(from / MINUTE), Math.ceil(to / MINUTE)];
  const loadsOf = (first: number, end: number): Load[] => {
    const loads = directions.map((): Load => ({
      bytes: 0,
      peak: 0,
      minutes: [],
      samples: [],
      latestSample: -1,
    }));
    addRows(loads, log, lowerBound(log.minute, first), lowerBound(log.minute, end));
    return loads;
  };
  const loads = loadsOf(firstMinute, endMinute);
  const all = withStrays
    ? loadsOf(Math.floor(withStrays.from / MINUTE), Math.ceil(withStrays.to / MINUTE))
    : loads;
  const sampleCount = Math.ceil(endMinute / SAMPLE_MINUTES) - Math.floor(firstMinute / SAMPLE_MINUTES);
  const idOf = (site: number): string => topology.sites[site].id;
  return directions.map(({ from: source, to: destination, capacityBps }, direction) => {
    const { bytes, peak, minutes, samples } = loads[direction];
    return {
      link: linkName(topology, direction >> 1),
      source: idOf(source),
      destination: idOf(destination),
      capacity_bps: capacityBps < Infinity ? capacityBps : null,
      bytes: all[direction].bytes,
      utilisation: utilisationOf(bytes, capacityBps, to - from),
      peak_utilisation: peak,
      p95_utilisation: percentile95(minutes, endMinute - firstMinute),
      streams: sum(dailyCounters.map((dayCounters) => dayCounters.streams[direction])),
      transfers: sum(dailyCounters.map((dayCounters) => dayCounters.transfers[direction])),
      // Rounding to whole bytes can put a full link slightly over its capacity.
      p95_5min_bps: Math.min(
        capacityBps,
        (8 * percentile95(samples, sampleCount)) / (SAMPLE_MINUTES * MINUTE),
      ),
    };
  });
}

/**
 * The network-wide figures: total (TLT), bottleneck (BLT) and minimum (MLT) link traffic, and the spread between the
 * last two (SLB). A link's traffic is the sum of both directions.
 */
export function networkTotals(
  rows: readonly LinkRow[],
): Omit<Metrics, keyof Counts | 'origin_bytes' | 'origin_offload_ratio'> {
  const bothWays = rows.flatMap((row, direction) =>
    direction % 2 ? [row.bytes + rows[direction - 1].bytes] : [],
  );
  return {
    tlt_bytes: sum(bothWays),
    blt_bytes: max(bothWays),
    mlt_bytes: min(bothWays),
    slb_bytes: max(bothWays) - min(bothWays),
    peak_utilisation: max(rows.map((row) => row.peak_utilisation)),
    p95_utilisation: max(rows.map((row) => row.p95_utilisation)),
    p95_5min_bps: max(rows.map((row) => row.p95_5min_bps)),
  };
}
