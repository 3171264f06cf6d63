import type { Day } from '../model/calendar.js';
import type { RunConfig } from '../model/config.js';
import type { Operation } from '../model/hardware-profile.js';
import type { Role } from '../topology/topology.js';

// The shape of a run's result. Fields have the names of the SQL columns that they fill. A ratio whose denominator is 0
// is null.

/** What is counted at a site, and summed over sites for a day or a run. */
export interface Counts {
  requests: number;
  reads: number;
  hits: number;
  ram_hits: number;
  ssd_hits: number;
  /** Hits on a unit that was still arriving. */
  delayed_hits: number;
  /** Misses on a unit that the site had never been asked for. */
  first_time_misses: number;
  hit_ratio: number | null;
  byte_hit_ratio: number | null;
  served_ratio: number | null;
  watched_bytes: number;
  hit_bytes: number;
  tmt_bytes: number;
  placement_bytes: number;
  /** The part of `placement_bytes` that `prefetch=` fetched ahead. */
  prefetch_bytes: number;
  /** The part of that which nobody read before it was evicted or the run ended. */
  unwatched_prefetch_bytes: number;
  written_bytes: number;
  evictions: number;
  /** Viewings that stalled, were refused or were abandoned. */
  underflows: number;
  stall_seconds: number;
  failed_requests: number;
  /** Viewings that admission control turned away. */
  refused_requests: number;
  /** Viewings whose viewer ran out of patience. */
  abandoned_requests: number;
  /** Requests that underflowed, failed or gave up waiting for a channel, each counted once. */
  harmed_requests: number;
  harmed_ratio: number | null;
  /** The part of `watched_bytes` that was never sent. */
  unserved_bytes: number;
  directory_lookups: number;
  directory_updates: number;
  directory_hops: number;
  directory_messages: number;
  /** These three are NaN if the hardware is off, which SQLite stores as NULL. */
  cpu_seconds: number;
  memory_seconds: number;
  missed_deadlines: number;
  access_bytes: number;
  /** Reads that missed at another site and were looked up here, and those of them that this cache served. */
  upstream_reads: number;
  upstream_hits: number;
  /** The bytes that other sites' misses brought into this cache. */
  upstream_fill_bytes: number;
  /** The mean bytes written per day, divided by the cache size. For several sites, the highest value. */
  overwrite_per_day: number | null;
  /** The years until the SSD wears out; null when nothing is written. */
  ssd_life_years: number | null;
}

/** The counts of all sites together, with the network-wide link figures of `networkTotals`. */
export interface Metrics extends Counts {
  /** The bytes that the VSO sent, with a multicast counted once. */
  origin_bytes: number;
  /** 1 minus `origin_bytes` over `access_bytes`. Negative if the VSO sent more than the homes were sent. */
  origin_offload_ratio: number | null;
  tlt_bytes: number;
  blt_bytes: number;
  mlt_bytes: number;
  slb_bytes: number;
  /** The highest value of any link direction. */
  peak_utilisation: number;
  p95_utilisation: number;
  p95_5min_bps: number;
}

interface DailyRow extends Day, Metrics {}

export interface SiteRow extends Counts {
  site: string;
  role: Role;
  cache_bytes: number | null;
}

interface SiteDailyRow extends Day, SiteRow {}

/** One direction of a link. */
export interface LinkRow {
  /** Both directions share this name, such as `vso-v1`. */
  link: string;
  source: string;
  destination: string;
  /** Null when unlimited; utilisation is then 0. */
  capacity_bps: number | null;
  bytes: number;
  utilisation: number;
  peak_utilisation: number;
  p95_utilisation: number;
  /** The flows that started on this link direction in the period. */
  streams: number;
  transfers: number;
  /** The 95th percentile of five-minute mean rates, idle samples included, as links are billed. */
  p95_5min_bps: number;
}

interface LinkDailyRow extends Day, LinkRow {}

/** One entry per busy minute and link direction, in columns because there can be millions. */
export interface LinkMinutes {
  /** Index into `RunResult.links`. */
  direction: Uint32Array;
  /** Minutes since `RunResult.origin`. */
  minute: Uint32Array;
  day: Uint32Array;
  bytes: Float64Array;
  utilisation: Float64Array;
  /** Flows on the link at any time in the minute. */
  streams: Uint32Array;
  transfers: Uint32Array;
}

/** Consecutive hours in which the network was overloaded. */
export interface OverloadRow {
  /** The fullest link direction in those hours, and its mean utilisation. */
  link: string;
  source: string;
  destination: string;
  utilisation: number;
  /** Epoch seconds. */
  start: number;
  end: number;
  /** The requests made in those hours at all sites, and the underflows among them. */
  requests: number;
  underflows: number;
}

export interface PeerTrafficRow extends Day {
  source: string;
  destination: string;
  bytes: number;
}

export interface FlowRow {
  title: string;
  /** The unit's number within its title; 0 for a whole title. */
  chunk: number;
  kind: 'stream' | 'transfer' | 'multicast';
  source: string;
  /** A multicast lists its receivers, with commas between. */
  destination: string;
  /** Epoch seconds. */
  start: number;
  finish: number;
  bytes: number;
}

/** The RAM tier of one VHO. Its feeds are what the CDC paper calls backbone traffic. */
export interface RamRow {
  site: string;
  ram_bytes: number | null;
  viewings: number;
  blocked_viewings: number;
  blocking_ratio: number | null;
  mean_startup_seconds: number | null;
  feed_bytes: number;
  mean_feed_bps: number | null;
  peak_feed_bps: number;
  peak_feeds: number;
  peak_ram_bytes: number;
  /** The blocks evicted to make room. */
  substitutions: number;
}

interface RamDailyRow extends Day, RamRow {}

/** The hardware load on one site's server. */
export interface HardwareRow {
  site: string;
  role: Role;
  rounds: number;
  cpu_seconds: number;
  memory_seconds: number;
  mean_service_seconds: number;
  p99_service_seconds: number;
  peak_service_seconds: number;
  missed_deadlines: number;
  port_utilisation: number;
  mean_viewers: number;
  /**
   * The resource that runs out first if all work grows in proportion to the viewers, and the number of viewers at that
   * point.
   */
  bottleneck: 'cpu' | 'memory' | 'port' | null;
  max_viewers: number | null;
  ssd_read_bytes: number;
  ssd_written_bytes: number;
  ssd_utilisation: number;
  /** As `bottleneck` and `max_viewers`, which leave the SSD out, but with the SSD. */
  overall_bottleneck: HardwareRow['bottleneck'] | 'ssd';
  overall_max_viewers: number | null;
}

export interface OperationRow {
  site: string;
  operation: Operation;
  operations: number;
  bytes: number;
  cpu_seconds: number;
  memory_seconds: number;
  /** The operation's share of the site's service time. */
  time_ratio: number | null;
}

/** The figures of the delivery stage, keyed by the columns of the `delivery` views. */
export type DeliveryCounts = Record<string, number | null>;

export interface ChunkRow {
  chunk: number;
  reads: number;
  hits: number;
  hit_ratio: number;
}

export interface EvictionRow {
  guaranteed_hits: number;
  evictions: number;
}

/** The result of one run. It covers only the measured period, and excludes the warm-up. */
export interface RunResult {
  config: RunConfig;
  /** Epoch seconds of the midnight that begins day 0. */
  origin: number;
  summary: Metrics & { measured_seconds: number };
  daily: DailyRow[];
  sites: SiteRow[];
  siteDaily: SiteDailyRow[];
  links: LinkRow[];
  linkDaily: LinkDailyRow[];
  linkMinutes: LinkMinutes;
  overloads: OverloadRow[];
  peerTraffic: PeerTrafficRow[];
  /** Empty without a RAM tier. */
  ram: RamRow[];
  ramDaily: RamDailyRow[];
  hardware: HardwareRow[];
  hardwareDaily: (Day & HardwareRow)[];
  operations: OperationRow[];
  operationDaily: (Day & OperationRow)[];
  /** Empty under unicast. One row for the run, and one for each VHO and day. */
  delivery: DeliveryCounts[];
  deliveryDaily: Record<string, string | number | null>[];
  chunkHits: ChunkRow[];
  /** Empty unless the policy implements `guaranteedHits`, or runs with `guaranteed-hits=on`. */
  evictionValues: EvictionRow[];
  /** Empty unless the run recorded flows. */
  flows: FlowRow[];
  /** What a reader of these numbers must know, in plain words. */
  notes: string[];
}
