// The data model of the RAM tier. Positions are in seconds from the start of a title.
import { SAME_PLACE } from '../base/position.js';
import type { StageViewer, Supply } from '../model/observer.js';

/**
 * The viewers of one title at one site, as a linked list of gaps from the title's start (the trail) to the leading
 * viewer.
 */
export class Showing {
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
  pieces: number[] = [];
  /** The change in the seconds of video held, per second: 1, 0 or -1. */
  growth = 0;

  viewing = 0;
  request = 0;
  site = 0;
  askedAt = 0;
  readonly weight = 1;
  /** When the viewer would have been at position 0. */
  zero = 0;
  endPosition = 0;
  /** Where the viewer's blocks come from, the position since which they have, and the feed's row in the read log. */
  supply?: Supply = undefined;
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
    readonly showing: Showing,
    readonly isTrail: boolean,
  ) {}

  position(now: number): number {
    return this.isTrail ? 0 : now - this.zero;
  }

  /** The seconds of video up to the viewer ahead or, if there is none, up to the end of what is in memory. */
  span(now: number): number {
    if (this.ahead && !this.isTrail) return this.zero - this.ahead.zero;
    return (this.ahead?.position(now) ?? this.pieces.at(-1) ?? this.position(now)) - this.position(now);
  }

  heldSeconds(now: number): number {
    const { pieces } = this;
    const from = this.position(now);
    const to = this.ahead?.position(now) ?? Infinity;
    let seconds = 0;
    for (let at = 0; at < pieces.length; at += 2) {
      seconds += Math.max(0, Math.min(pieces[at + 1], to) - Math.max(pieces[at], from));
    }
    return seconds;
  }

  /**
   * Whether dropping the gap would free memory, now or soon. Two viewers at the same position have nothing between
   * them.
   */
  isDroppable(now: number): boolean {
    return this.pieces.length > 0 && (this.isTrail || this.span(now) > SAME_PLACE);
  }

  get isFilling(): boolean {
    return this.pieces.length > 0 && this.pieces[this.pieces.length - 1] === Infinity;
  }

  /** Adds a piece that begins at or beyond the start of the last. */
  append(from: number, to: number): void {
    const { pieces } = this;
    const last = pieces.length - 1;
    if (last > 0 && pieces[last] >= from - SAME_PLACE) pieces[last] = Math.max(pieces[last], to);
    else if (to > from + SAME_PLACE) pieces.push(from, to);
  }

  stopFilling(now: number): void {
    if (!this.isFilling) return;
    this.pieces.pop();
    this.append(this.pieces.pop()!, this.ahead!.position(now));
  }

  /** Discards the video that the viewer has already played. */
  trim(now: number): void {
    const { pieces } = this;
    const position = this.position(now);
    while (pieces.length > 0 && pieces[1] <= position + SAME_PLACE) pieces.splice(0, 2);
    if (pieces.length > 0 && pieces[0] < position) pieces[0] = position;
  }

  /** The start of the last piece if that piece reaches `position`, and otherwise `position`. */
  heldSince(position: number): number {
    const { pieces } = this;
    const reaches = pieces.length > 0 && pieces[pieces.length - 1] >= position - SAME_PLACE;
    return reaches ? pieces[pieces.length - 2] : position;
  }

  /** Discards the video beyond `position`. */
  truncate(position: number): void {
    const { pieces } = this;
    while (pieces.length > 0 && pieces[pieces.length - 2] >= position - SAME_PLACE) pieces.length -= 2;
    if (pieces.length > 0 && pieces[pieces.length - 1] > position) pieces[pieces.length - 1] = position;
  }

  /** Moves the video beyond `position` to the gap `other`. */
  handOver(other: Gap, position: number): void {
    const { pieces } = this;
    this.pieces = [];
    for (let at = 0; at < pieces.length; at += 2) {
      if (pieces[at] < position) this.append(pieces[at], Math.min(pieces[at + 1], position));
      if (pieces[at + 1] > position) other.append(Math.max(pieces[at], position), pieces[at + 1]);
    }
  }
}
