import { SAME_PLACE } from '../base/position.js';
import type { StageViewer, Supply } from '../model/observer.js';

/** One title at one site: its gaps in a list, from the trail at the title's start to the foremost viewer. */
export class Showing {
  viewers = 0;
  trail!: Gap;

  constructor(
    readonly title: number,
    /** Bytes per second. */
    readonly bytesPerSecond: number,
    readonly lengthSeconds: number,
  ) {}
}

/**
 * A viewer and the video between them and the next viewer ahead, or the title's end. While that is in memory it is a
 * sequence, and the viewer needs no feed. The gap behind a title's last viewer belongs to nobody, and is its trail.
 *
 * Everyone moves at one second a second, so a gap keeps its size, and what it holds changes at a steady rate.
 */
export class Gap implements StageViewer {
  behind?: Gap = undefined;
  ahead?: Gap = undefined;
  /** Whether the blocks that the viewer ahead has played stay in memory. */
  keeps = true;
  /** What is in memory, as rising pairs of positions. The last ends at Infinity while the viewer ahead adds to it. */
  pieces: number[] = [];
  /** Seconds of video gained each second: 1, 0 or -1. */
  growth = 0;

  viewing = 0;
  request = 0;
  site = 0;
  askedAt = 0;
  readonly weight = 1;
  /** When the viewer would have been at position 0. */
  zero = 0;
  endPosition = 0;
  /** Where the viewer's blocks come from, since which position, and the row of that feed. */
  supply?: Supply = undefined;
  since = 0;
  feed = 0;
  /** Where the run of blocks began that the viewer has had, or found behind them on joining. Starving ends it. */
  unbrokenSince = 0;

  /**
   * @param id Dense among a site's gaps, and used again after this one. Arrays by id are padded before a write,
   * since one far past the end would turn them into slow dictionaries.
   */
  constructor(
    readonly id: number,
    readonly showing: Showing,
    readonly isTrail: boolean,
  ) {}

  position(now: number): number {
    return this.isTrail ? 0 : now - this.zero;
  }

  /** Seconds to the viewer ahead or, with none, to the end of what is held. */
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

  /** Whether dropping it would free memory, now or soon. Two viewers in step have nothing between them. */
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

  /** Forgets what the viewer has passed. */
  trim(now: number): void {
    const { pieces } = this;
    const position = this.position(now);
    while (pieces.length > 0 && pieces[1] <= position + SAME_PLACE) pieces.splice(0, 2);
    if (pieces.length > 0 && pieces[0] < position) pieces[0] = position;
  }

  /** Where the piece starts that ends at `position`, or `position` if the last one does not. */
  heldSince(position: number): number {
    const { pieces } = this;
    const reaches = pieces.length > 0 && pieces[pieces.length - 1] >= position - SAME_PLACE;
    return reaches ? pieces[pieces.length - 2] : position;
  }

  /** Forgets what is held beyond `position`. */
  truncate(position: number): void {
    const { pieces } = this;
    while (pieces.length > 0 && pieces[pieces.length - 2] >= position - SAME_PLACE) pieces.length -= 2;
    if (pieces.length > 0 && pieces[pieces.length - 1] > position) pieces[pieces.length - 1] = position;
  }

  /** Gives `other` whatever is held beyond `position`. */
  handOver(other: Gap, position: number): void {
    const { pieces } = this;
    this.pieces = [];
    for (let at = 0; at < pieces.length; at += 2) {
      if (pieces[at] < position) this.append(pieces[at], Math.min(pieces[at + 1], position));
      if (pieces[at + 1] > position) other.append(Math.max(pieces[at], position), pieces[at + 1]);
    }
  }
}
