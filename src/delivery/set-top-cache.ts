// The client-side cache of Nayfeh and Sarhan. Positions and sizes are in seconds of video.
import {
  addInterval,
  intervalAt,
  POSITION_TOLERANCE,
  type TimedInterval,
  totalLength,
} from '../base/intervals.js';

export const PURGE_RULES = ['oldest', 'furthest', 'adaptive'] as const;
type PurgeRule = (typeof PURGE_RULES)[number];

/** A contiguous part of the cached video. The paper calls its start the tail, and its end the head. */
type Segment = TimedInterval;

const anywhere = (): boolean => true;

/** A set-top box's cache: disjoint segments of one title, in ascending order. Segments that touch are merged. */
export class SetTopCache {
  readonly segments: Segment[] = [];

  constructor(
    readonly capacity: number,
    /** The seconds that one purge removes, or the whole segment if that is shorter. */
    readonly block: number,
    private readonly rule: PurgeRule,
  ) {}

  get size(): number {
    return totalLength(this.segments);
  }

  get isFull(): boolean {
    return this.size >= this.capacity - POSITION_TOLERANCE;
  }

  /** The end of the contiguous cached video from `position` on, or `position` if that is not cached. */
  reach(position: number): number {
    return Math.max(position, intervalAt(this.segments, position)?.to ?? position);
  }

  /** Where the next segment beyond `position` begins. */
  nextTail(position: number): number {
    for (const { from } of this.segments) if (from > position + POSITION_TOLERANCE) return from;
    return Infinity;
  }

  /** Stores positions `from` to `to`, which began to arrive at `time`. */
  fill(from: number, to: number, time: number): void {
    addInterval(this.segments, from, to, time);
  }

  /** Removes the segments of zero length, which a stream began and never extended. */
  dropEmpty(): void {
    const { segments } = this;
    for (let at = segments.length - 1; at >= 0; at--) {
      if (segments[at].to - segments[at].from < POSITION_TOLERANCE) segments.splice(at, 1);
    }
  }

  /**
   * Evicts one block by the purge rule. `playing` is the viewer's position, and `receiving` holds the positions of the
   * viewer's streams.
   */
  purge(playing: number, receiving: readonly number[]): void {
    if (this.rule === 'oldest' && this.purgeOldest(anywhere)) return;
    if (this.rule === 'adaptive') {
      const isClear = (from: number, to: number): boolean =>
        !(playing > from - POSITION_TOLERANCE && playing < to - POSITION_TOLERANCE) &&
        !receiving.some(
          (position) => position > from + POSITION_TOLERANCE && position < to + POSITION_TOLERANCE,
        );
      if (this.purgeOldest(isClear) || this.purgeFurthest(playing, isClear)) return;
    }
    this.purgeFurthest(playing, anywhere);
  }

  /**
   * Whether every purge will remove only video that was already played, given one stream `lead` seconds ahead of a
   * playing viewer. If so, purges need no events and can be applied later by `purgePast`.
   */
  purgesOnlyThePast(lead: number): boolean {
    const past = this.capacity - lead;
    return this.segments.length === 1 && past >= this.block && (this.rule !== 'furthest' || past >= lead);
  }

  /** Applies all the purges that fell due while `purgesOnlyThePast` held. */
  purgePast(): void {
    const [segment] = this.segments;
    const excess = segment.to - segment.from - this.capacity;
    if (excess > 0) segment.from += this.block > 0 ? Math.ceil(excess / this.block) * this.block : excess;
  }

  /** Purges the tail of the oldest segment that `allows` accepts. Returns false if there is none. */
  private purgeOldest(allows: (from: number, to: number) => boolean): boolean {
    let oldest: Segment | undefined;
    for (const segment of this.segments) {
      const { from, to, addedAt } = segment;
      if (to - from < POSITION_TOLERANCE || (oldest && addedAt >= oldest.addedAt)) continue;
      if (allows(from, Math.min(to, from + this.block))) oldest = segment;
    }
    if (oldest) this.cut(oldest, 'tail');
    return oldest !== undefined;
  }

  /**
   * Purges the tail or head furthest from the viewer, among those that `allows` accepts. On a tie, a tail goes first.
   */
  private purgeFurthest(playing: number, allows: (from: number, to: number) => boolean): boolean {
    let furthest: Segment | undefined;
    let end: 'tail' | 'head' = 'tail';
    let distance = -Infinity;
    for (const segment of this.segments) {
      const { from, to } = segment;
      if (to - from < POSITION_TOLERANCE) continue;
      if (
        Math.abs(playing - from) > distance + POSITION_TOLERANCE &&
        allows(from, Math.min(to, from + this.block))
      ) {
        [furthest, end, distance] = [segment, 'tail', Math.abs(playing - from)];
      }
      if (
        Math.abs(to - playing) > distance + POSITION_TOLERANCE &&
        allows(Math.max(from, to - this.block), to)
      ) {
        [furthest, end, distance] = [segment, 'head', Math.abs(to - playing)];
      }
    }
    if (furthest) this.cut(furthest, end);
    return furthest !== undefined;
  }

  private cut(segment: Segment, end: 'tail' | 'head'): void {
    if (segment.to - segment.from <= this.block + POSITION_TOLERANCE)
      this.segments.splice(this.segments.indexOf(segment), 1);
    else if (end === 'tail') segment.from += this.block;
    else segment.to -= this.block;
  }
}
