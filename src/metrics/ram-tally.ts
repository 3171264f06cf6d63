import { sum } from 'simple-statistics';
import type { RamRow } from './result.js';
import { ratio } from './tally.js';

/** What the RAM tier of one site did on one day. */
export class RamTally {
  started = 0;
  blocked = 0;
  startupSeconds = 0;
  feedBytes = 0;
  droppedBlocks = 0;
  peakFeeds = 0;
  peakFeedBps = 0;
  peakBytes = 0;
}

/** Combines one site's daily tallies, which cover `seconds`, into a row of the RAM table. */
export function ramCountsOf(days: readonly RamTally[], seconds: number): Omit<RamRow, 'site' | 'ram_bytes'> {
  const total = (field: keyof RamTally): number => sum(days.map((day) => day[field]));
  const peak = (field: keyof RamTally): number =>
    days.reduce((highest, day) => Math.max(highest, day[field]), 0);
  const viewings = total('started') + total('blocked');
  return {
    viewings,
    blocked_viewings: total('blocked'),
    blocking_ratio: ratio(total('blocked'), viewings),
    mean_startup_seconds: ratio(total('startupSeconds'), total('started')),
    feed_bytes: total('feedBytes'),
    mean_feed_bps: ratio(8 * total('feedBytes'), seconds),
    peak_feed_bps: peak('peakFeedBps'),
    peak_feeds: peak('peakFeeds'),
    peak_ram_bytes: Math.round(peak('peakBytes')),
    substitutions: sum(days.map((day) => Math.round(day.droppedBlocks))),
  };
}
