// The client-side cache of Nayfeh and Sarhan. Positions and sizes are in seconds of video.
import { SAME_PLACE } from '../base/position.js';

export const PURGE_RULES = ['oldest', 'furthest', 'adaptive'] as const;
type PurgeRule = (typeof PURGE_RULES)[number];

interface Segment {
  /** The segment's start (its tail) and end (its head). */
  from: number;
  to: number;
  /** When its first part began to arrive. */
  bornAt: number;
}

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
    let size = 0;
    for (const { from, to } of this.segments) size += to - from;
    return size;
  }

  get isFull(): boolean {
    return this.size >= this.capacity - SAME_PLACE;
  }

  /** The segment that holds `position` or ends there. */
  segmentAt(position: number): Segment | undefined {
    for (const segment of this.segments) {
      if (segment.to >= position - SAME_PLACE)
        return segment.from <= position + SAME_PLACE ? segment : undefined;
    }
    return undefined;
  }

  /** The end of the contiguous cached video from `position` on, or `position` if that is not cached. */
  reach(position: number): number {
    return Math.max(position, this.segmentAt(position)?.to ?? position);
  }

  /** Where the next segment beyond `position` begins. */
  nextTail(position: number): number {
    for (const { from } of this.segments) if (from > position + SAME_PLACE) return from;
    return Infinity;
  }

  fill(from: number, to: number, time: number): void {
    const { segments } = this;
    let at = 0;
    while (at < segments.length && segments[at].to < from - SAME_PLACE) at++;
    if (at === segments.length || segments[at].from > to + SAME_PLACE) {
      segments.splice(at, 0, { from, to, bornAt: time });
      return;
    }
    const segment = segments[at];
    segment.from = Math.min(segment.from, from);
    segment.to = Math.max(segment.to, to);
    while (at + 1 < segments.length && segments[at + 1].from <= segment.to + SAME_PLACE) {
      const [joined] = segments.splice(at + 1, 1);
      segment.to = Math.max(segment.to, joined.to);
      segment.bornAt = Math.min(segment.bornAt, joined.bornAt);
    }
  }

  /** Removes the segments of zero length, which a stream began and never extended. */
  dropEmpty(): void {
    const { segments } = this;
    for (let at = segments.length - 1; at >= 0; at--) {
      if (segments[at].to - segments[at].from < SAME_PLACE) segments.splice(at, 1);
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
        !(playing > from - SAME_PLACE && playing < to - SAME_PLACE) &&
        !receiving.some((position) => position > from + SAME_PLACE && position < to + SAME_PLACE);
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
      const { from, to, bornAt } = segment;
      if (to - from < SAME_PLACE || (oldest && bornAt >= oldest.bornAt)) continue;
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
      if (to - from < SAME_PLACE) continue;
      if (Math.abs(playing - from) > distance + SAME_PLACE && allows(from, Math.min(to, from + this.block))) {
        [furthest, end, distance] = [segment, 'tail', Math.abs(playing - from)];
      }
      if (Math.abs(to - playing) > distance + SAME_PLACE && allows(Math.max(from, to - this.block), to)) {
        [furthest, end, distance] = [segment, 'head', Math.abs(to - playing)];
      }
    }
    if (furthest) this.cut(furthest, end);
    return furthest !== undefined;
  }

  private cut(segment: Segment, end: 'tail' | 'head'): void {
    if (segment.to - segment.from <= this.block + SAME_PLACE)
      this.segments.splice(this.segments.indexOf(segment), 1);
    else if (end === 'tail') segment.from += this.block;
    else segment.to -= this.block;
  }
}
