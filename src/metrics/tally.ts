import type { HardwareProfile } from '../model/hardware-profile.js';
import type { Counts } from './result.js';

/** What is counted at one site on one day. Fields in snake_case are stored in SQL columns of the same name. */
export class Tally {
  requests = 0;
  reads = 0;
  ram_hits = 0;
  ssd_hits = 0;
  delayed_hits = 0;
  first_time_misses = 0;
  watched_bytes = 0;
  hit_bytes = 0;
  tmt_bytes = 0;
  placement_bytes = 0;
  prefetch_bytes = 0;
  unwatched_prefetch_bytes = 0;
  written_bytes = 0;
  evictions = 0;
  underflows = 0;
  stall_seconds = 0;
  failed_requests = 0;
  refused_requests = 0;
  abandoned_requests = 0;
  harmed_requests = 0;
  unserved_bytes = 0;
  directory_lookups = 0;
  directory_updates = 0;
  directory_hops = 0;
  directory_messages = 0;
  cpu_seconds = 0;
  memory_seconds = 0;
  missed_deadlines = 0;
  access_bytes = 0;
  upstream_reads = 0;
  upstream_hits = 0;
  upstream_fill_bytes = 0;
  /** Reads that failed or came late. */
  unservedReads = 0;
}

/** Adds tallies field by field. */
export function sumOf(tallies: readonly Tally[]): Tally {
  const sum = new Tally();
  for (const field of Object.keys(sum) as (keyof Tally)[]) {
    for (const tally of tallies) sum[field] += tally[field];
  }
  return sum;
}

/** `part` divided by `whole`, or null when `whole` is 0. */
export function ratio(part: number, whole: number): number | null {
  return whole > 0 ? part / whole : null;
}

const DAYS_PER_YEAR = 365.25;
const WITHOUT_HARDWARE = { cpu_seconds: NaN, memory_seconds: NaN, missed_deadlines: NaN };

/** Completes a tally with its derived figures: hit ratios, harm ratio and SSD life. */
export function countsOf(
  { unservedReads, ...counted }: Tally,
  overwritePerDay: number | null,
  hardware: HardwareProfile,
): Counts {
  const overwrites = hardware.ssd_program_erase_cycles / hardware.ssd_write_amplification;
  const hits = counted.ram_hits + counted.ssd_hits;
  return {
    ...counted,
    hits,
    hit_ratio: ratio(hits, counted.reads),
    byte_hit_ratio: ratio(counted.hit_bytes, counted.watched_bytes),
    served_ratio: ratio(counted.reads - unservedReads, counted.reads),
    harmed_ratio: ratio(counted.harmed_requests, counted.requests),
    overwrite_per_day: overwritePerDay,
    ssd_life_years: ratio(overwrites / DAYS_PER_YEAR, overwritePerDay ?? 0),
    ...(hardware.isOff && WITHOUT_HARDWARE),
  };
}
