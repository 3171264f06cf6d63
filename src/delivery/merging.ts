// Stream-merging schemes. A scheme picks a merge target: a stream ahead that a group of viewers records while playing
// their own stream, so that their own stream can end once they catch up.
import { POSITION_TOLERANCE } from '../base/intervals.js';
import type { SiteTitle, ChannelStream } from './stream-and-client.js';

export interface Merging {
  /**
   * The target of a new multicast stream, or undefined if the stream must be a full one. `zero` is when the new stream
   * would have been at position 0. The target may be at most `maxGap` seconds ahead.
   */
  targetOfNew(siteTitle: SiteTitle, zero: number, now: number, maxGap: number): ChannelStream | undefined;
  /** The target of a stream that has gained members. */
  targetAfterMerge(stream: ChannelStream, now: number, maxGap: number): ChannelStream | undefined;
}

/** The nearest multicast stream ahead for which `accepts` is true, given the stream and its lead in seconds. */
function nearestAhead(
  { streams }: SiteTitle,
  zero: number,
  maxGap: number,
  accepts: (stream: ChannelStream, gap: number) => boolean,
): ChannelStream | undefined {
  let nearest: ChannelStream | undefined;
  for (const stream of streams) {
    const gap = zero - stream.zero;
    if (
      gap <= POSITION_TOLERANCE ||
      gap > maxGap + POSITION_TOLERANCE ||
      (nearest && stream.zero <= nearest.zero)
    )
      continue;
    if (accepts(stream, gap)) nearest = stream;
  }
  return nearest;
}

/**
 * The nearest stream ahead that can be caught before it ends. Catching up takes as many seconds as the stream is ahead.
 */
export function earliestReachable(
  siteTitle: SiteTitle,
  zero: number,
  now: number,
  maxGap: number,
): ChannelStream | undefined {
  return nearestAhead(
    siteTitle,
    zero,
    maxGap,
    (stream, gap) => now + gap <= stream.endsAt + POSITION_TOLERANCE,
  );
}

/**
 * Earliest reachable merge target (ERMT): each new or newly merged group targets the nearest stream that it can catch.
 */
export const ermt: Merging = {
  targetOfNew: earliestReachable,
  targetAfterMerge: ({ siteTitle, zero }, now, maxGap) => earliestReachable(siteTitle, zero, now, maxGap),
};

/**
 * Patching: a new viewer records the latest full stream, and a patch stream sends the part already missed. Without a
 * fixed threshold, a new full stream starts when the patch would be longer than the mean stream since the last full
 * one. For Poisson arrivals, that finds the optimal threshold without knowing the arrival rate.
 */
export function patching(threshold: number | undefined): Merging {
  return {
    targetOfNew(siteTitle, zero, _now, maxGap) {
      const full = nearestAhead(siteTitle, zero, maxGap, ({ kind }) => kind === 'full');
      return full && zero - full.zero <= (threshold ?? full.cycleSeconds / full.cycleStreams)
        ? full
        : undefined;
    },
    targetAfterMerge: ({ target, zero }, _now, maxGap) =>
      target && target.listeners > 0 && zero - target.zero <= maxGap + POSITION_TOLERANCE
        ? target
        : undefined,
  };
}
