// Which stream ahead a group of viewers should record, so as to catch up with it and free their own.
import { SAME_PLACE } from '../base/position.js';
import type { Programme, ChannelStream } from './stream-and-client.js';

export interface Merging {
  /**
   * The target of a new multicast stream that would be at position 0 at `zero`, or none if it is to be a full one.
   * It may be at most `maxGap` seconds ahead.
   */
  targetOfNew(programme: Programme, zero: number, now: number, maxGap: number): ChannelStream | undefined;
  /** The target of a stream that has gained members. */
  targetAfterMerge(stream: ChannelStream, now: number, maxGap: number): ChannelStream | undefined;
}

/** The nearest multicast stream ahead that `accepts`, which is given the gap. */
function nearestAhead(
  { streams }: Programme,
  zero: number,
  maxGap: number,
  accepts: (stream: ChannelStream, gap: number) => boolean,
): ChannelStream | undefined {
  let nearest: ChannelStream | undefined;
  for (const stream of streams) {
    const gap = zero - stream.zero;
    if (gap <= SAME_PLACE || gap > maxGap + SAME_PLACE || (nearest && stream.zero <= nearest.zero)) continue;
    if (accepts(stream, gap)) nearest = stream;
  }
  return nearest;
}

/** Catching up takes as long as the gap, and the target must last until then. */
export function earliestReachable(
  programme: Programme,
  zero: number,
  now: number,
  maxGap: number,
): ChannelStream | undefined {
  return nearestAhead(programme, zero, maxGap, (stream, gap) => now + gap <= stream.endsAt + SAME_PLACE);
}

/** Earliest reachable merge target: every new or newly merged group aims for the nearest stream that it can catch. */
export const ermt: Merging = {
  targetOfNew: earliestReachable,
  targetAfterMerge: ({ programme, zero }, now, maxGap) => earliestReachable(programme, zero, now, maxGap),
};

/**
 * A new viewer records the latest full stream, and a patch brings what they missed. Without a threshold, a full
 * stream starts once a patch would cost more than the mean stream since the last one. For Poisson arrivals that is
 * the best threshold, found without knowing their rate.
 */
export function patching(threshold: number | undefined): Merging {
  return {
    targetOfNew(programme, zero, _now, maxGap) {
      const full = nearestAhead(programme, zero, maxGap, ({ kind }) => kind === 'full');
      return full && zero - full.zero <= (threshold ?? full.cycleSeconds / full.cycleStreams)
        ? full
        : undefined;
    },
    targetAfterMerge: ({ target, zero }, _now, maxGap) =>
      target && target.listeners > 0 && zero - target.zero <= maxGap + SAME_PLACE ? target : undefined,
  };
}
