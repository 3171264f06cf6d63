import { formatCount, formatDuration, formatRate } from '../../../base/quantity.js';
import type { Diagnostics } from '../diagnostics.js';
import type { PlaybackSpan } from './playback-spans.js';

export const OMIT_SEGMENT_GROUP = 'If the URLs hold times, leave the segment group out of --segment-pattern.';

function sum<T>(items: readonly T[], of: (item: T) => number): number {
  return items.reduce((all, item) => all + of(item), 0);
}

/**
 * Reports what was inferred when segments were folded into viewings, and warns if the pattern or segment length seems
 * wrong.
 */
export function reportFolding(
  diagnostics: Diagnostics,
  spans: readonly PlaybackSpan[],
  seconds: number,
  { responses, streams, pauses, jumps }: Record<'responses' | 'streams' | 'pauses' | 'jumps', number>,
): void {
  const played = sum(spans, ({ sizes }) => sizes.length);
  diagnostics.note(
    `Folded ${formatCount(responses, 'response')} for segments of ${formatDuration(seconds)} into ` +
      `${formatCount(spans.length, 'request')} of ${formatCount(streams, 'stream')}. ` +
      `Counted once: ${formatCount(responses - played, 'repeat')} (retries, other tracks and renditions).`,
  );
  const bytes = sum(spans, ({ sizes }) => sum(sizes, (size) => size));
  const sized = sum(spans, ({ sizes }) => sum(sizes, Math.sign));
  const overall = sized > 0 ? ` (${formatRate((8 * bytes) / (sized * seconds))} over all titles)` : '';
  diagnostics.note(
    "Where no catalogue says otherwise, a title's length runs to its last segment seen, so it may be too short, " +
      `and its bitrate is the mean of its segments as watched${overall}.`,
  );

  if (2 * jumps > played)
    diagnostics.warn(`Most segments do not follow the one before. ${OMIT_SEGMENT_GROUP}`);
  // An unrecognised audio track can only double the responses, so a higher ratio has another cause.
  if (responses > 2.5 * played) {
    diagnostics.warn(
      'Most responses repeat a segment. If viewers share an address, as behind a proxy, add a session group to --segment-pattern.',
    );
  }
  // Use long spans only. In a short span, the initial buffering hides the steady fetch interval.
  const long = spans.filter(({ sizes }) => sizes.length >= 30);
  const fetchInterval =
    sum(long, ({ start, fetchedAt }) => fetchedAt - start) / sum(long, ({ sizes }) => sizes.length - 1);
  if (fetchInterval < 0.6 * seconds) {
    diagnostics.warn(
      `Viewers fetch a segment every ${formatDuration(fetchInterval)}. Check --segment-length, and that the pattern matches one track.`,
    );
  } else if (pauses > 3 * streams) {
    diagnostics.warn('Streams pause more than 3 times each. Check that --segment-length is not too short.');
  }
}
