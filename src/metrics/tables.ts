// Turns what a run recorded into the rows of its result.
import { sum } from 'simple-statistics';
import { MINUTE } from '../base/quantity.js';
import { lowerBound } from '../base/search.js';
import type { RunConfig } from '../model/config.js';
import type { LoggedWork } from './hardware/work-log.js';
import { hasCache, type Topology } from '../topology/topology.js';
import { hardwareTables } from './hardware/rows.js';
import { deliveryCountsOf } from './delivery-tally.js';
import type { DayCounters } from './daily-counters.js';
import { linkRows, networkTotals, type Period } from './link-rows.js';
import { overloadRows, type LoadPeriod } from './overloads.js';
import { ramCountsOf } from './ram-tally.js';
import type { Recorder } from './recorder.js';
import type { LinkMinutes, LinkRow, Metrics, PeerTrafficRow, RamRow, RunResult, SiteRow } from './result.js';
import { countsOf, ratio, sumOf } from './tally.js';

export type Tables = Omit<RunResult, 'config' | 'origin' | 'notes'>;

/**
 * The number of days with requests, excluding the warm-up. Days on which the network only drains are left out, so that
 * they do not dilute daily means.
 */
function daysOf(dailyCounters: readonly DayCounters[]): number {
  const asked = dailyCounters.filter((dayCounters) => dayCounters.sites.some((tally) => tally.requests > 0));
  return sum(
    (asked.length > 0 ? asked : dailyCounters).map(({ from, to, day }) => (to - from) / (day.to - day.from)),
  );
}

type Span = Pick<Period, 'from' | 'to'>;

function overlaps(a: Span, b: Span): boolean {
  return a.from < b.to && b.from < a.to;
}

function rowsOf(
  { topology, hardware }: RunConfig,
  log: LinkMinutes,
  period: Period,
): { metrics: Metrics; sites: SiteRow[]; links: LinkRow[]; ram: RamRow[] } {
  const days = daysOf(
    period.withStrays
      ? period.dailyCounters.filter((dayCounters) => overlaps(dayCounters, period))
      : period.dailyCounters,
  );
  const tallies = topology.sites.map((_, site) =>
    sumOf(period.dailyCounters.map((dayCounters) => dayCounters.sites[site])),
  );
  const overwrites = topology.sites.map(({ cacheBytes }, site) =>
    cacheBytes > 0 ? tallies[site].written_bytes / days / cacheBytes : 0,
  );
  const sites = topology.sites.map(({ id, role, cacheBytes }, site) => ({
    site: id,
    role,
    cache_bytes: hasCache({ role }) && cacheBytes < Infinity ? cacheBytes : null,
    ...countsOf(tallies[site], hasCache({ role }) ? overwrites[site] : null, hardware),
  }));
  const links = linkRows(topology, log, period);
  const total = sumOf(tallies);
  const originBytes = sum(period.dailyCounters.map((dayCounters) => dayCounters.originBytes[0]));
  const metrics = {
    ...countsOf(total, Math.max(...overwrites), hardware),
    ...networkTotals(links),
    origin_bytes: originBytes,
    origin_offload_ratio: ratio(total.access_bytes - originBytes, total.access_bytes),
  };
  const ram = topology.sites.flatMap(({ id, ramBytes }, site) => {
    const counts = ramCountsOf(
      period.dailyCounters.map((dayCounters) => dayCounters.ram[site]),
      period.to - period.from,
    );
    const isUsed = counts.viewings > 0 || counts.peak_ram_bytes > 0;
    return isUsed ? [{ site: id, ram_bytes: ramBytes < Infinity ? ramBytes : null, ...counts }] : [];
  });
  return { metrics, sites, links, ram };
}

function deliveryRows({ sites }: Topology, period: Period): Pick<Tables, 'delivery' | 'deliveryDaily'> {
  const { from, to, dailyCounters, withStrays = period } = period;
  const tallies = dailyCounters.flatMap((dayCounters) =>
    dayCounters.delivery.flatMap((tally) => tally ?? []),
  );
  const accessBytes = sum(
    dailyCounters.flatMap((dayCounters) => dayCounters.sites.map((tally) => tally.access_bytes)),
  );
  const deliveryDaily = dailyCounters.flatMap((dayCounters) =>
    dayCounters.delivery.flatMap((tally, site) => {
      const span = overlaps(dayCounters, period) ? period : withStrays;
      const seconds = Math.min(span.to, dayCounters.to) - Math.max(span.from, dayCounters.from);
      const counts = tally && deliveryCountsOf([tally], seconds, dayCounters.sites[site].access_bytes);
      return counts
        ? [{ day: dayCounters.day.day, date: dayCounters.day.date, site: sites[site].id, ...counts }]
        : [];
    }),
  );
  return {
    delivery: tallies.length > 0 ? [deliveryCountsOf(tallies, to - from, accessBytes)] : [],
    deliveryDaily,
  };
}

function peerRows({ sites }: Topology, { peerBytes, day: { day, date } }: DayCounters): PeerTrafficRow[] {
  return peerBytes.flatMap((bySource, destination) =>
    [...(bySource ?? [])].flatMap((bytes, source) =>
      bytes > 0 ? [{ day, date, source: sites[source].id, destination: sites[destination].id, bytes }] : [],
    ),
  );
}

function enterCosts(
  { sites }: Topology,
  dailyCounters: readonly DayCounters[],
  rows: RunResult['hardwareDaily'],
): void {
  const countersByDay = new Map(dailyCounters.map((dayCounters) => [dayCounters.day.day, dayCounters]));
  rows.forEach(({ day, cpu_seconds, memory_seconds, missed_deadlines }, row) => {
    Object.assign(countersByDay.get(day)!.sites[row % sites.length], {
      cpu_seconds,
      memory_seconds,
      missed_deadlines,
    });
  });
}

interface PlayedRequests {
  readonly count: number;
  /** The requests' epoch seconds. */
  readonly start: Float64Array;
  /** When a request was made, on the run's clock, which reads 0 at `origin` epoch seconds. */
  readonly askedAt: (request: number) => number;
  readonly origin: number;
  /** The number of requests in the log, which are the last to be played. */
  readonly measuredCount: number;
  /** The first and last of them, not counting those with a stray date. */
  readonly usual: readonly number[];
}

/** Narrows the measured period so that it leaves out the requests with a stray date, and the empty time up to them. */
function withoutStrays(all: Period, played: PlayedRequests, log: LinkMinutes, isRepeat: boolean): Period {
  const { askedAt, count, measuredCount } = played;
  const [first, last] = played.usual;
  let { from, to } = all;
  if (first > count - measuredCount) {
    // A repeat is measured from midnight.
    const day = all.dailyCounters.find((dayCounters) => dayCounters.to > askedAt(first));
    from = Math.max(from, isRepeat && day ? day.from : Math.floor(askedAt(first) / MINUTE) * MINUTE);
  }
  if (last < count - 1) {
    const strayDay =
      all.dailyCounters.findLast((dayCounters) => dayCounters.from <= askedAt(last + 1))?.from ??
      askedAt(last + 1);
    const lastBusy = log.minute[lowerBound(log.minute, Math.floor(strayDay / MINUTE)) - 1] ?? 0;
    const lastEvent = Math.max(
      askedAt(last),
      all.dailyCounters.findLast((dayCounters) => dayCounters.from < strayDay)?.from ?? 0,
    );
    to = (Math.max(Math.floor(lastEvent / MINUTE), lastBusy) + 1) * MINUTE;
  }
  return (from > all.from || to < all.to) && from < to ? { ...all, from, to, withStrays: all } : all;
}

function loadOf({ from, to }: Period, { metrics, links }: ReturnType<typeof rowsOf>): LoadPeriod {
  const utilisation = links.reduce((highest, row) => Math.max(highest, row.utilisation), 0);
  return { from, to, utilisation, requests: metrics.requests, underflows: metrics.underflows };
}

/**
 * Builds all the tables of a run's result. The measured period runs in whole minutes from the first request, or the
 * warm-up's end, to the last event.
 */
export function tablesOf(
  config: RunConfig,
  recorder: Recorder,
  work: LoggedWork | undefined,
  played: PlayedRequests,
): Tables {
  const { askedAt, count, origin } = played;
  const { topology } = config;
  const [firstRequest, lastRequest] = [askedAt(0), askedAt(count - 1)];
  const dailyCounters = recorder.counters.measured;
  const costs = work
    ? hardwareTables(config, work)
    : { hardware: [], hardwareDaily: [], operations: [], operationDaily: [] };
  enterCosts(topology, dailyCounters, costs.hardwareDaily);
  const linkMinutes = recorder.links.rows();
  const firstMinute = Math.min(Math.floor(firstRequest / MINUTE), linkMinutes.minute[0] ?? Infinity);
  // Viewers who play from a cache can create counters for a day on which no link is used.
  const lastEvent = Math.max(lastRequest, dailyCounters.at(-1)?.from ?? 0);
  const lastMinute = Math.max(Math.floor(lastEvent / MINUTE), linkMinutes.minute.at(-1) ?? 0);
  const all = {
    from: Math.max(recorder.counters.warmup.to, firstMinute * MINUTE),
    to: (lastMinute + 1) * MINUTE,
    dailyCounters,
  };
  const measured = withoutStrays(all, played, linkMinutes, config.warmupRepeat);

  const whole = rowsOf(config, linkMinutes, measured);
  const days = dailyCounters.map((dayCounters) => {
    const { from, to } = overlaps(dayCounters, measured) ? measured : all;
    const period = {
      from: Math.max(from, dayCounters.from),
      to: Math.min(to, dayCounters.to),
      dailyCounters: [dayCounters],
    };
    const rows = rowsOf(config, linkMinutes, period);
    return { day: dayCounters.day.day, date: dayCounters.day.date, load: loadOf(period, rows), ...rows };
  });
  const overloads = overloadRows({
    origin,
    links: whole.links,
    linkMinutes,
    whole: loadOf(measured, whole),
    days: days.map(({ load }) => load),
    hours: recorder.harms.byHour(played.start, origin, config.warmupSeconds),
  });
  return {
    summary: { ...whole.metrics, measured_seconds: measured.to - measured.from },
    daily: days.map(({ day, date, metrics }) => ({ day, date, ...metrics })),
    sites: whole.sites,
    siteDaily: days.flatMap(({ day, date, sites }) => sites.map((row) => ({ day, date, ...row }))),
    links: whole.links,
    linkDaily: days.flatMap(({ day, date, links }) => links.map((row) => ({ day, date, ...row }))),
    linkMinutes,
    overloads,
    peerTraffic: dailyCounters.flatMap((dayCounters) => peerRows(topology, dayCounters)),
    ram: whole.ram,
    ramDaily: days.flatMap(({ day, date, ram }) => ram.map((row) => ({ day, date, ...row }))),
    ...costs,
    ...deliveryRows(topology, measured),
    chunkHits: recorder.counters.chunks.chunkRows(),
    evictionValues: recorder.counters.chunks.evictionRows(),
    flows: recorder.flows,
  };
}
