// Groups the segments that one viewer fetched into playback spans: periods of playback with no pause or jump.

/** A segment fetched up to this many seconds after it was due to play does not count as a pause. */
const LATE_SECONDS = 30;
/** Only this many of a stream's latest spans can be extended, which bounds the work per segment. */
const MAX_OPEN_SPANS = 8;

export interface SegmentFetch {
  /** The fetch's index in `Fetches`. */
  readonly index: number;
  readonly time: number;
  readonly number: number;
  readonly bytes: number;
}

/** A run of consecutive segments, played with no pause. Each span becomes one request. */
export interface PlaybackSpan {
  /** The index of the span's first fetch. */
  readonly index: number;
  start: number;
  readonly first: number;
  /** The size of each segment from `first` on: its largest response. */
  readonly sizes: number[];
  /** When the span's last segment was fetched. */
  fetchedAt: number;
}

/** The number of the segment that would extend the span. */
export function numberAfter({ first, sizes }: PlaybackSpan): number {
  return first + sizes.length;
}

/**
 * Groups fetches into spans. Players fetch ahead and in bursts, so the gaps between fetches say little. Instead, a
 * fetch joins a span if it repeats or extends the span, and is not long after its segment was due to play.
 */
export function playbackSpansOf(fetches: readonly SegmentFetch[], segmentSeconds: number): PlaybackSpan[] {
  const spans: PlaybackSpan[] = [];
  for (const { index, time, number, bytes } of fetches) {
    const open = spans.slice(-MAX_OPEN_SPANS);
    let own = open.findLast(
      (span) =>
        number >= span.first &&
        number <= numberAfter(span) &&
        time <= span.start + (number - span.first) * segmentSeconds + LATE_SECONDS,
    );
    if (!own) spans.push((own = { index, start: time, first: number, sizes: [], fetchedAt: time }));
    const isNew = number === numberAfter(own);
    own.sizes[number - own.first] = Math.max(bytes, own.sizes[number - own.first] ?? 0);
    if (!isNew) continue;
    own.fetchedAt = time;

    // Parallel fetches are logged in any order, so this segment may close the gap to a later span. If so, merge the
    // two.
    const ahead = open.find(({ first, start }) => first === number + 1 && time - start <= segmentSeconds);
    if (!ahead) continue;
    for (const size of ahead.sizes) own.sizes.push(size);
    own.start = Math.min(own.start, ahead.start);
    spans.splice(spans.lastIndexOf(ahead), 1);
  }
  return spans;
}
