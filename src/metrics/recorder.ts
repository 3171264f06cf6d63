import type { Clock } from '../base/clock.js';
import { MINUTE } from '../base/quantity.js';
import { lowerBound } from '../base/search.js';
import type { RunConfig } from '../model/config.js';
import type { LinkMeter } from '../network/meter.js';
import type { WorkMeter } from './hardware/work-meter.js';
import { blocksBetween, playBytesOf, type Units } from '../model/units.js';
import { directionsOf, vsoOf } from '../topology/topology.js';
import { textAt } from '../trace/text-table.js';
import { firstFrom, type Calendar } from '../model/calendar.js';
import { durationOf, offsetOf, type ViewingBatch } from '../model/reads.js';
import { HarmCounts } from './harm-counts.js';
import { DailyCounters, type DayCounters } from './daily-counters.js';
import { LinkLog } from './link-log.js';
import type {
  DirectoryUse,
  FlowFacts,
  Harm,
  Observer,
  Outcome,
  Read,
  PlayedInterval,
  RoutedFlow,
  BlockSource,
  Viewer,
} from '../model/observer.js';
import { PrefetchCounts } from './prefetch-counts.js';
import type { FlowRow } from './result.js';
import type { Tally } from './tally.js';

function countEach(values: Uint16Array, counts: Uint32Array): void {
  for (let at = 0; at < values.length; at++) counts[values[at]]++;
}

function countHit(tally: Tally, bytes: number): void {
  tally.reads++;
  tally.ssd_hits++;
  tally.watched_bytes += bytes;
  tally.access_bytes += bytes;
  tally.hit_bytes += bytes;
}

function countTitleHits(batch: ViewingBatch, from: number, to: number, dayCounters: DayCounters): void {
  const { reads, first, isPlainHit, sites, sizes, rates } = batch;
  const tallies = dayCounters.sites;
  let hits = 0;
  for (let at = from; at < to; at++) {
    if (isPlainHit[at] === 0) continue;
    const bytes = playBytesOf(
      sizes[at],
      rates[at],
      offsetOf(reads, first + at),
      durationOf(reads, first + at),
    );
    countHit(tallies[sites[at]], bytes);
    hits++;
  }
  dayCounters.chunks.hit(0, hits);
}

/** Counts what happens, by day and site. */
export class Recorder implements Observer {
  readonly counters: DailyCounters;
  readonly links: LinkLog;
  readonly flows: FlowRow[] = [];
  /** Created by the first prefetch, so that other runs pay nothing. */
  private prefetches?: PrefetchCounts;
  readonly harms: HarmCounts;
  private readonly vso: number;

  constructor(
    private readonly run: {
      clock: Clock;
      calendar: Calendar;
      config: RunConfig;
      units: Units;
      work: WorkMeter | undefined;
    },
    requestCount: number,
  ) {
    const { topology, warmupSeconds } = run.config;
    const directions = directionsOf(topology);
    const shape = { sites: topology.sites.length, directions: directions.length };
    this.counters = new DailyCounters(run.calendar, warmupSeconds, shape);
    this.vso = vsoOf(topology);
    this.links = new LinkLog(directions);
    this.harms = new HarmCounts(requestCount, run.config.bufferSeconds);
  }

  /** Counts all the requests of the run, from their epoch seconds and sites. */
  requested(start: Float64Array, site: Uint16Array): void {
    const { origin } = this.run.calendar;
    const counts = new Uint32Array(this.run.config.topology.sites.length);
    for (let first = 0; first < start.length;) {
      const { sites, to } = this.counters.at(start[first] - origin);
      const end = firstFrom(start, origin, to);
      countEach(site.subarray(first, end), counts.fill(0));
      sites.forEach((tally, at) => (tally.requests += counts[at]));
      first = end;
    }
  }

  started({ askedAt, site }: Viewer, startupSeconds: number): void {
    const ram = this.counters.at(askedAt).ram[site];
    ram.started++;
    ram.startupSeconds += startupSeconds;
  }

  played(viewer: Viewer, interval: PlayedInterval, blockSource: BlockSource): void {
    const { units, work } = this.run;
    const { title, offset, seconds } = interval;
    work?.played(viewer.site, interval, blockSource);
    const dayCounters = this.counters.at(viewer.askedAt);
    const bytesPerSecond = units.bytesPerSecond[title];
    const from = units.firstByte(title, offset);
    const to = units.endByte(title, offset, seconds);
    if (blockSource === 'feed') {
      dayCounters.ram[viewer.site].feedBytes += to - from;
      return;
    }
    const tally = dayCounters.sites[viewer.site];
    const blocks = blocksBetween(from, to, bytesPerSecond);
    tally.reads += blocks;
    tally.watched_bytes += to - from;
    if (blockSource === 'memory') {
      tally.ram_hits += blocks;
      tally.hit_bytes += to - from;
      tally.access_bytes += to - from;
    } else {
      if (blockSource === 'blocked') dayCounters.ram[viewer.site].blocked++;
      tally.unservedReads += blocks;
      tally.unserved_bytes += to - from;
    }
  }

  playLost(viewer: Viewer, { title, startedAt, offset, seconds }: PlayedInterval): void {
    const { units, work } = this.run;
    const tally = this.tallyOf(viewer);
    const from = units.firstByte(title, offset);
    const to = units.endByte(title, offset, seconds);
    const blocks = blocksBetween(from, to, units.bytesPerSecond[title]);
    tally.ram_hits -= blocks;
    tally.hit_bytes -= to - from;
    this.lost(viewer, to - from, blocks);
    work?.playLost(viewer.site, title, startedAt + seconds, to - from);
  }

  ramDropped(site: number, time: number, blocks: number): void {
    this.counters.at(time).ram[site].droppedBlocks += blocks;
    this.run.work?.ramDropped(site, time, blocks);
  }

  ramLoad(site: number, time: number, feeds: number, feedBps: number, usedBytes: number): void {
    const ram = this.counters.at(time).ram[site];
    ram.peakFeeds = Math.max(ram.peakFeeds, feeds);
    ram.peakFeedBps = Math.max(ram.peakFeedBps, feedBps);
    ram.peakBytes = Math.max(ram.peakBytes, usedBytes);
  }

  read(read: Read, outcome: Outcome): void {
    this.run.work?.read(read, outcome);
    const dayCounters = this.counters.at(read.askedAt);
    const tally = dayCounters.sites[read.site];
    const bytes = read.to - read.from;
    const isHit = outcome === 'hit' || outcome === 'delayed-hit';
    if (isHit) dayCounters.chunks.hit(read.chunk, 1);
    else dayCounters.chunks.missed(read.chunk);
    tally.reads += read.weight;
    tally.watched_bytes += bytes;
    if (outcome === 'failed' || outcome === 'refused') {
      tally.unservedReads += read.weight;
      tally.unserved_bytes += bytes;
      return;
    }
    tally.access_bytes += bytes;
    if (isHit) {
      this.prefetches?.served(read.site, read);
      tally.ssd_hits += read.weight;
      tally.hit_bytes += bytes;
      if (outcome === 'delayed-hit') tally.delayed_hits += read.weight;
    } else if (outcome === 'first-miss') {
      tally.first_time_misses += read.weight;
    }
  }

  titleHits(batch: ViewingBatch): void {
    const { times, count } = batch;
    this.run.work?.titleHits(batch);
    for (let from = 0; from < count;) {
      const dayCounters = this.counters.at(times[from]);
      const to = lowerBound(times, dayCounters.to, count);
      if (dayCounters !== this.counters.warmup) countTitleHits(batch, from, to, dayCounters);
      from = to;
    }
  }

  chunkHit({
    site,
    chunk,
    from,
    to,
    askedAt,
  }: Pick<Read, 'site' | 'chunk' | 'from' | 'to' | 'askedAt'>): void {
    const dayCounters = this.counters.at(askedAt);
    this.run.work?.chunkHit(site);
    dayCounters.chunks.hit(chunk, 1);
    countHit(dayCounters.sites[site], to - from);
  }

  upstreamRead(site: number, read: Read, isHit: boolean): void {
    const { askedAt, unit, weight } = read;
    if (isHit) this.prefetches?.served(site, read);
    const tally = this.counters.at(askedAt).sites[site];
    tally.upstream_reads += weight;
    if (isHit) tally.upstream_hits += weight;
    this.run.work?.lookedUp(site, unit, !isHit);
  }

  filled(flow: FlowFacts): void {
    this.resumed(flow);
  }

  fetched(read: Read, source: number, bytes: number): void {
    const { site, askedAt } = read;
    this.prefetches?.served(source, read);
    const dayCounters = this.counters.at(askedAt);
    dayCounters.sites[site].tmt_bytes += bytes;
    dayCounters.addPeerBytes(source, site, bytes);
    this.run.work?.flowBegan(1);
  }

  placed(site: number, unit: number, source: number): void {
    const dayCounters = this.counters.at(this.run.clock.now);
    dayCounters.sites[site].placement_bytes += this.run.units.sizeBytes[unit];
    dayCounters.addPeerBytes(source, site, this.run.units.sizeBytes[unit]);
    this.run.work?.flowBegan(1);
  }

  prefetched(site: number, unit: number): void {
    (this.prefetches ??= new PrefetchCounts()).add(
      site,
      unit,
      this.run.units.sizeBytes[unit],
      this.tallyNow(site),
    );
  }

  lagged(viewer: Viewer): void {
    this.tallyOf(viewer).unservedReads += viewer.weight;
  }

  harmed(viewer: Viewer, harm: Harm, lagSeconds: number): void {
    this.harms.add(this.tallyOf(viewer), viewer.request, harm, lagSeconds);
  }

  admitted(site: number, unit: number): void {
    this.tallyNow(site).written_bytes += this.run.units.sizeBytes[unit];
    this.run.work?.admitted(site, unit);
  }

  evicted(site: number, unit: number, guaranteedHits: number | undefined): void {
    const dayCounters = this.counters.at(this.run.clock.now);
    if (guaranteedHits !== undefined) dayCounters.chunks.evicted(guaranteedHits);
    dayCounters.sites[site].evictions++;
    this.prefetches?.evicted(site, unit);
    this.run.work?.evicted(site, unit);
  }

  directoryUsed(site: number, _unit: number, purpose: DirectoryUse, hops: number): void {
    const tally = this.tallyNow(site);
    const isLookUp = purpose === 'look-up';
    if (isLookUp) tally.directory_lookups++;
    else tally.directory_updates++;
    tally.directory_hops += hops;
    // A look-up that leaves the site costs one more message, the direct reply.
    const messages = isLookUp && hops > 0 ? hops + 1 : hops;
    tally.directory_messages += messages;
    this.run.work?.messaged(site, messages);
  }

  flowCut(flow: RoutedFlow, owedBytes: number): void {
    this.addTraffic(flow, -owedBytes);
    this.addPrefetched(flow, -owedBytes);
    this.flowFinished(flow, flow.bytes - owedBytes);
  }

  resumed(flow: FlowFacts): void {
    this.addTraffic(flow, flow.bytes);
    this.addPrefetched(flow, flow.bytes);
    this.run.work?.flowBegan(flow.destinations.length);
  }

  lost(viewer: Viewer, bytes: number, reads: number): void {
    const tally = this.tallyOf(viewer);
    tally.access_bytes -= bytes;
    tally.unserved_bytes += bytes;
    tally.unservedReads += reads;
  }

  skipped(viewer: Viewer, bytes: number, reads: number): void {
    const tally = this.tallyOf(viewer);
    tally.watched_bytes += bytes;
    tally.unserved_bytes += bytes;
    tally.reads += reads;
    tally.unservedReads += reads;
  }

  flowFinished(flow: RoutedFlow, bytes = flow.bytes): void {
    const { config, work } = this.run;
    work?.flowEnded(flow, bytes);
    if (flow.source === this.vso) this.counters.at(flow.askedAt).originBytes[0] += bytes;
    if (config.recordFlows && flow.startedAt >= config.warmupSeconds) this.recordFlow(flow, bytes);
  }

  private recordFlow(flow: FlowFacts, bytes: number): void {
    const { config, clock, calendar, units } = this.run;
    const { sites } = config.topology;
    this.flows.push({
      title: textAt(units.titles.ids, units.title[flow.unit]),
      chunk: units.chunkOf(flow.unit),
      kind: flow.kind,
      source: sites[flow.source].id,
      destination: flow.destinations.map((site) => sites[site].id).join(),
      start: calendar.origin + flow.startedAt,
      finish: calendar.origin + clock.now,
      bytes,
    });
  }

  metered(since: number, meter: LinkMeter): void {
    if (since < this.run.config.warmupSeconds || !meter.wasUsed) return;
    const dayCounters = this.counters.at(since);
    this.links.add(dayCounters.day.day, Math.floor(since / MINUTE), meter);
    for (let direction = 0; direction < dayCounters.streams.length; direction++) {
      dayCounters.streams[direction] += meter.newStreams[direction];
      dayCounters.transfers[direction] += meter.newTransfers[direction];
    }
  }

  private addTraffic({ kind, askedAt, source, destinations, requester }: FlowFacts, bytes: number): void {
    const dayCounters = this.counters.at(askedAt);
    let sender = source;
    for (const site of destinations) {
      const column =
        kind === 'multicast' ? 'placement_bytes' : site === requester ? 'tmt_bytes' : 'upstream_fill_bytes';
      dayCounters.sites[site][column] += bytes;
      dayCounters.addPeerBytes(sender, site, bytes);
      if (kind !== 'multicast') sender = site;
    }
  }

  private addPrefetched({ kind, unit, destinations }: FlowFacts, bytes: number): void {
    if (kind === 'multicast') for (const site of destinations) this.prefetches?.addBytes(site, unit, bytes);
  }

  private tallyOf({ askedAt, site }: Viewer): Tally {
    return this.counters.at(askedAt).sites[site];
  }

  private tallyNow(site: number): Tally {
    return this.counters.at(this.run.clock.now).sites[site];
  }
}
