import type { DeliveryCounts } from './result.js';
import { ratio } from './tally.js';

/**
 * What the delivery stage of one VHO did on one day. Fields in snake_case are stored in SQL columns of the same name.
 */
export class DeliveryTally {
  viewings = 0;
  waiting_defections = 0;
  blocking_defections = 0;
  resumes = 0;
  forward_jumps = 0;
  back_jumps = 0;
  refills = 0;
  merges = 0;
  blockings = 0;
  full_streams = 0;
  patch_streams = 0;
  interactive_streams = 0;
  channel_seconds = 0;
  peak_channels = 0;
  resumeHits = 0;
  forwardHits = 0;
  backHits = 0;
  waitingSeconds = 0;
  blockingSeconds = 0;
  delaySeconds = 0;
  viewerSeconds = 0;
  segmentSeconds = 0;
  gapSeconds = 0;
  gapLengthSeconds = 0;
}

/** Combines tallies that cover `seconds` into one row. Counts are summed, and `peak_channels` is the maximum. */
export function deliveryCountsOf(
  tallies: readonly DeliveryTally[],
  seconds: number,
  accessBytes: number,
): DeliveryCounts {
  const all = new DeliveryTally();
  for (const field of Object.keys(all) as (keyof DeliveryTally)[]) {
    for (const tally of tallies) {
      all[field] = field === 'peak_channels' ? Math.max(all[field], tally[field]) : all[field] + tally[field];
    }
  }
  const interactions = all.resumes + all.forward_jumps + all.back_jumps;
  return {
    ...Object.fromEntries(Object.entries(all).filter(([field]) => !/[A-Z]/.test(field))),
    interactions,
    mean_waiting_seconds: ratio(all.waitingSeconds, all.viewings),
    waiting_defection_ratio: ratio(all.waiting_defections, all.viewings),
    blocking_ratio: ratio(all.blockings, interactions + all.refills),
    mean_blocking_seconds: ratio(all.blockingSeconds, all.blockings),
    blocking_defection_ratio: ratio(all.blocking_defections, all.viewings - all.waiting_defections),
    aggregate_delay_seconds: ratio(all.delaySeconds, all.viewings),
    cache_hit_ratio: ratio(all.resumeHits + all.forwardHits + all.backHits, interactions),
    resume_hit_ratio: ratio(all.resumeHits, all.resumes),
    forward_hit_ratio: ratio(all.forwardHits, all.forward_jumps),
    back_hit_ratio: ratio(all.backHits, all.back_jumps),
    mean_segments: ratio(all.segmentSeconds, all.viewerSeconds),
    mean_gap_seconds: ratio(all.gapLengthSeconds, all.gapSeconds),
    mean_channels: ratio(all.channel_seconds, seconds),
    access_bytes: accessBytes,
  };
}
