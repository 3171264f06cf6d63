// The data model of the RAM tier. Positions are in seconds from the start of a title.
import {
  appendInterval,
  type Interval,
  POSITION_TOLERANCE,
  removeAfter,
  totalLength,
} from '../base/intervals.js';
import type { StageViewer, BlockSource } from '../model/observer.js';

/**
 * The viewers of one title at one site, as a linked list of gaps from the title's start (the trail) to the leading
 * viewer.
 */
export class ViewerChain {
  viewers = 0;
  trail!: Gap;

  constructor(
    readonly title: number,
    /** The playback rate. */
    readonly bytesPerSecond: number,
    readonly lengthSeconds: number,
  ) {}
}

/**
 * A viewer, and the interval of video between that viewer and the next viewer ahead (or the title's end). A gap that is
 * held in memory is called a sequence, and its viewer needs no feed. The gap behind a title's rearmost viewer has no
 * viewer, and is called the trail.
 *
 * All viewers play at the same speed, so a gap between two viewers keeps its size, and its content changes at a
 * constant rate.
 */
export class Gap implements StageViewer {
  behind?: Gap = undefined;
  ahead?: Gap = undefined;
  /** Whether the blocks that the viewer ahead has played stay in memory. */
  keeps = true;
  /** The intervals in memory, in ascending order. The last ends at Infinity while the viewer ahead is adding to it. */
  pieces: Interval[] = [];
  /** The change in the seconds of video held, per second: 1, 0 or -1. */
  growth = 0;

  viewing = 0;
  request = 0;
  site = 0;
  askedAt = 0;
  readonly weight = 1;
  /** How many viewers joined the site's memory before this one. */
  joinOrder = 0;
  /** When the viewer would have been at position 0. */
  zero = 0;
  endPosition = 0;
  /** Where the viewer's blocks come from, the position since which they have, and the feed's row in the read log. */
  blockSource?: BlockSource = undefined;
  since = 0;
  feed = 0;
  /**
   * The start of the contiguous run of blocks that ends at the viewer: those played, and those in memory on joining.
   * Starvation resets it.
   */
  unbrokenSince = 0;

  /**
   * @param id A dense id among a site's gaps, reused after this gap is removed. Pad an array indexed by id before
   * writing to it: a write far past the end turns the array into a slow dictionary.
   */
  constructor(
    readonly id: number,
    readonly chain: ViewerChain,
    readonly isTrail: boolean,
  ) {}

  position(now: number): number {
    return this.isTrail ? 0 : now - this.zero;
  }

  /** The seconds of video up to the viewer ahead or, if there is none, up to the end of what is in memory. */
  span(now: number): number {
    if (this.ahead && !this.isTrail) return this.zero - this.ahead.zero;
    return (this.ahead?.position(now) ?? this.pieces.at(-1)?.to ?? this.position(now)) - this.position(now);
  }

  heldSeconds(now: number): number {
    return totalLength(this.pieces, this.position(now), this.ahead?.position(now) ?? Infinity);
  }

  /**
   * Whether dropping the gap would free memory, now or soon. Two viewers at the same position have nothing between
   * them.
   */
  isDroppable(now: number): boolean {
    return this.pieces.length > 0 && (this.isTrail || this.span(now) > POSITION_TOLERANCE);
  }

  get isFilling(): boolean {
    return this.pieces.length > 0 && this.pieces[this.pieces.length - 1].to === Infinity;
  }

  /** Ends the open piece at the current position of the viewer ahead. */
  stopFilling(now: number): void {
    if (!this.isFilling) return;
    const last = this.pieces[this.pieces.length - 1];
    last.to = this.ahead!.position(now);
    if (last.to <= last.from + POSITION_TOLERANCE) this.pieces.pop();
  }

  /** The start of the last piece if that piece reaches `position`, and otherwise `position`. */
  heldSince(position: number): number {
    const { pieces } = this;
    const reaches = pieces.length > 0 && pieces[pieces.length - 1].to >= position - POSITION_TOLERANCE;
    return reaches ? pieces[pieces.length - 1].from : position;
  }

  /** Moves the video beyond `position` to the gap `other`. */
  handOver(other: Gap, position: number): void {
    const { pieces } = this;
    for (let at = 0; at < pieces.length; at++) {
      const { from, to } = pieces[at];
      if (to > position) appendInterval(other.pieces, Math.max(from, position), to);
    }
    removeAfter(pieces, position);
  }
}
