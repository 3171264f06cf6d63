// The client-side cache of Nayfeh and Sarhan. Positions and sizes are in seconds of video.
import { SAME_PLACE } from '../base/position.js';

export const PURGE_RULES = ['oldest', 'furthest', 'adaptive'] as const;
type PurgeRule = (typeof PURGE_RULES)[number];

interface Segment {
  /** Its tail and its head. */
  from: number;
  to: number;
  /** When its first part began to arrive. */
  bornAt: number;
}

const anywhere = (): boolean => true;

/** Separate stretches of one title, by rising position. Those that meet become one. */
export class SetTopCache {
  readonly segments: Segment[] = [];

  constructor(
    readonly capacity: number,
    /** What one purge takes, if the segment has as much. */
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

  /** Where what is held from `position` on runs out. */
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

  /** Forgets the segments that a stream began and never added to. */
  dropEmpty(): void {
    const { segments } = this;
    for (let at = segments.length - 1; at >= 0; at--) {
      if (segments[at].to - segments[at].from < SAME_PLACE) segments.splice(at, 1);
    }
  }

  /** Takes one block. `playing` is the viewer's position and `receiving` are those of their streams. */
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
   * Whether, with one segment and one stream `lead` seconds ahead of a viewer who plays, each purge will take a block
   * that they have passed. Then no purge needs an event of its own.
   */
  purgesOnlyThePast(lead: number): boolean {
    const past = this.capacity - lead;
    return this.segments.length === 1 && past >= this.block && (this.rule !== 'furthest' || past >= lead);
  }

  /** Makes all the purges that were due in such a state. */
  purgePast(): void {
    const [segment] = this.segments;
    const excess = segment.to - segment.from - this.capacity;
    if (excess > 0) segment.from += this.block > 0 ? Math.ceil(excess / this.block) * this.block : excess;
  }

  /** The tail of the oldest segment that allows it. */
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

  /** The tail or head that is furthest from the viewer, of those that allow it. A tail wins a tie. */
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
