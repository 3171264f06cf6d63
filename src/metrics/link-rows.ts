import { max, min, sum } from 'simple-statistics';
import { MINUTE } from '../base/quantity.js';
import { lowerBound } from '../base/search.js';
import { directionsOf, linkName, type Topology } from '../topology/topology.js';
import type { Page } from './ledger.js';
import { utilisationOf } from './link-log.js';
import type { Counts, LinkMinutes, LinkRow, Metrics } from './result.js';

/** Seconds on the run's clock, and the days that they touch. */
export interface Period {
  readonly from: number;
  readonly to: number;
  readonly pages: readonly Page[];
}

/** By nearest rank among `count` values, of which those not given are 0. */
function percentile95(sorted: Float64Array, count: number): number {
  return sorted[Math.ceil((95 * count) / 100) - 1 - (count - sorted.length)] ?? 0;
}

export function linkRows(topology: Topology, log: LinkMinutes, { from, to, pages }: Period): LinkRow[] {
  const directions = directionsOf(topology);
  const [firstMinute, endMinute] = [Math.floor(from / MINUTE), Math.ceil(to / MINUTE)];
  const bytes = directions.map(() => 0);
  const busyMinutes = directions.map((): number[] => []);
  for (let row = lowerBound(log.minute, firstMinute); log.minute[row] < endMinute; row++) {
    bytes[log.direction[row]] += log.bytes[row];
    busyMinutes[log.direction[row]].push(log.utilisation[row]);
  }
  const idOf = (site: number): string => topology.sites[site].id;
  return directions.map(({ from: source, to: destination, capacityBps }, direction) => {
    const sorted = Float64Array.from(busyMinutes[direction]).sort();
    return {
      link: linkName(topology, direction >> 1),
      source: idOf(source),
      destination: idOf(destination),
      capacity_bps: capacityBps < Infinity ? capacityBps : null,
      bytes: bytes[direction],
      utilisation: utilisationOf(bytes[direction], capacityBps, to - from),
      peak_utilisation: sorted.at(-1) ?? 0,
      p95_utilisation: percentile95(sorted, endMinute - firstMinute),
      streams: sum(pages.map((page) => page.streams[direction])),
      transfers: sum(pages.map((page) => page.transfers[direction])),
    };
  });
}

export function networkTotals(rows: readonly LinkRow[]): Omit<Metrics, keyof Counts> {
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
  };
}
