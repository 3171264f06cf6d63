// Folds the segments that one viewer fetched into stretches of unbroken playback.

/** A segment fetched up to this many seconds after it was due to play is no sign of a pause. */
const LATE_SECONDS = 30;
/** Earlier stretches of a stream are closed, which bounds the work for each segment. */
const OPEN_STRETCHES = 8;

export interface SegmentFetch {
  /** Its place among all fetches. */
  readonly index: number;
  readonly time: number;
  readonly number: number;
  readonly bytes: number;
}

export interface Stretch {
  /** The fetch that opened it. */
  readonly index: number;
  start: number;
  readonly first: number;
  /** For each segment from the first on, the largest response. */
  readonly sizes: number[];
  /** When its last segment was fetched. */
  fetchedAt: number;
}

export function numberAfter({ first, sizes }: Stretch): number {
  return first + sizes.length;
}

/**
 * Players fetch ahead and in bursts, so the time between fetches says little. A fetch is judged by when its
 * segment would play instead: if that is not long past, it belongs to the stretch, as a new segment or a repeat.
 */
export function stretchesOf(fetches: readonly SegmentFetch[], segmentSeconds: number): Stretch[] {
  const stretches: Stretch[] = [];
  for (const { index, time, number, bytes } of fetches) {
    const open = stretches.slice(-OPEN_STRETCHES);
    let own = open.findLast(
      (stretch) =>
        number >= stretch.first &&
        number <= numberAfter(stretch) &&
        time <= stretch.start + (number - stretch.first) * segmentSeconds + LATE_SECONDS,
    );
    if (!own) stretches.push((own = { index, start: time, first: number, sizes: [], fetchedAt: time }));
    const isNew = number === numberAfter(own);
    own.sizes[number - own.first] = Math.max(bytes, own.sizes[number - own.first] ?? 0);
    if (!isNew) continue;
    own.fetchedAt = time;

    // Segments fetched side by side are logged in any order, so this one may fill a hole.
    const ahead = open.find(({ first, start }) => first === number + 1 && time - start <= segmentSeconds);
    if (!ahead) continue;
    for (const size of ahead.sizes) own.sizes.push(size);
    own.start = Math.min(own.start, ahead.start);
    stretches.splice(stretches.lastIndexOf(ahead), 1);
  }
  return stretches;
}
