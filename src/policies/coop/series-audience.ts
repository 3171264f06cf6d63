import { NONE } from '../../base/indexed-heap.js';
import { nextEpisodes } from '../../trace/series.js';
import type { Titles } from '../../trace/trace.js';

const MEMORY_DAYS = 3;
const EPISODES_AHEAD = 8;
/** The share of an episode's viewers who are taken to go on to the next. */
const CONTINUING = 0.8;

/** Each episode's expected viewers at each VHO: those who have lately watched the episodes before it, and not it. */
export class SeriesAudience {
  private readonly next: Int32Array;
  /** By title and then VHO, with exponential decay as of `countedAt`. */
  private readonly viewers: Float64Array;
  private readonly countedAt: Float64Array;

  constructor(
    titles: Titles,
    private readonly vhoCount: number,
  ) {
    this.next = nextEpisodes(titles);
    this.viewers = new Float64Array(this.next.length * vhoCount);
    this.countedAt = new Float64Array(this.next.length);
  }

  /** Records a viewing at a time in days, and returns the later episodes that it gives viewers to. */
  record(title: number, vho: number, now: number): number[] {
    const { next, viewers, vhoCount } = this;
    this.decay(title, now);
    // A viewer who was expected here is already counted, in part, for the later episodes.
    const expected = Math.min(1, viewers[title * vhoCount + vho]);
    viewers[title * vhoCount + vho] -= expected;
    let added = 1 - expected * CONTINUING;
    const episodes: number[] = [];
    for (let later = next[title]; later !== NONE && episodes.length < EPISODES_AHEAD; later = next[later]) {
      this.decay(later, now);
      viewers[later * vhoCount + vho] += added;
      added *= CONTINUING;
      episodes.push(later);
    }
    return episodes;
  }

  /** The viewings a day that the expected viewers at all VHOs would make, if all came. */
  rateOf(title: number, now: number): number {
    this.decay(title, now);
    let rate = 0;
    for (let vho = 0; vho < this.vhoCount; vho++) rate += this.rateAt(title, vho);
    return rate;
  }

  /** One VHO's part of the title's latest `rateOf`. */
  rateAt(title: number, vho: number): number {
    return this.viewers[title * this.vhoCount + vho] / MEMORY_DAYS;
  }

  private decay(title: number, now: number): void {
    const kept = Math.exp((this.countedAt[title] - now) / MEMORY_DAYS);
    for (let vho = 0; vho < this.vhoCount; vho++) this.viewers[title * this.vhoCount + vho] *= kept;
    this.countedAt[title] = now;
  }
}
