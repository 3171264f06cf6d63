import { addInterval, totalLength, type TimedInterval } from '../base/intervals.js';
import type { Read } from '../model/observer.js';
import type { Tally } from './tally.js';

/** A copy that was fetched ahead, and is still in its cache. */
interface Copy {
  /** The counts of the day on which it was fetched. */
  readonly tally: Tally;
  /** Its size, minus any bytes that a failure has kept from arriving. */
  bytes: number;
  /** The byte ranges that viewers have read from it. */
  readonly watched: TimedInterval[];
}

function unwatchedBytes({ bytes, watched }: Copy): number {
  return Math.max(0, bytes - totalLength(watched));
}

/**
 * Counts the bytes that are fetched ahead, and those of them that nobody watches. A byte counts as unwatched until it
 * is read, so evictions and the end of the run need no settling.
 */
export class PrefetchCounts {
  /** By site and then by unit. */
  private readonly copies: (Map<number, Copy> | undefined)[] = [];

  add(site: number, unit: number, bytes: number, tally: Tally): void {
    (this.copies[site] ??= new Map()).set(unit, { tally, bytes: 0, watched: [] });
    this.addBytes(site, unit, bytes);
  }

  /** Changes the bytes of a copy whose transfer is cut or resumed. Any other copy is ignored. */
  addBytes(site: number, unit: number, bytes: number): void {
    const copy = this.copies[site]?.get(unit);
    if (!copy) return;
    const before = unwatchedBytes(copy);
    copy.bytes += bytes;
    copy.tally.prefetch_bytes += bytes;
    copy.tally.unwatched_prefetch_bytes += unwatchedBytes(copy) - before;
  }

  /** The cache of `site` serves a read, for a viewer there or at another site. */
  served(site: number, { unit, from, to }: Read): void {
    const copy = this.copies[site]?.get(unit);
    if (!copy) return;
    const before = unwatchedBytes(copy);
    addInterval(copy.watched, from, to, 0);
    copy.tally.unwatched_prefetch_bytes += unwatchedBytes(copy) - before;
  }

  evicted(site: number, unit: number): void {
    this.copies[site]?.delete(unit);
  }
}
