import { grown } from '../base/columns.js';
import { NONE } from '../base/indexed-heap.js';
import { Dependents, type Impairment, type Span } from '../model/dependents.js';
import type { Reads } from '../model/reads.js';
import type { PlayedInterval } from '../model/observer.js';

// The fields of an interval that was played from memory.
const VIEWING = 0;
const ZERO = 1;
const FROM = 2;
const TO = 3;
const FIELD_COUNT = 4;

/** Linked lists of rows, one for each title at each site. */
class RowsByTitle {
  private readonly heads = new Map<number, number>();
  private readonly next: Int32Array;

  constructor(count: number, keyOf: (row: number) => number) {
    this.next = new Int32Array(count);
    for (let row = 0; row < count; row++) {
      const key = keyOf(row);
      this.next[row] = this.heads.get(key) ?? NONE;
      this.heads.set(key, row);
    }
  }

  /** Removes and returns the rows with this key. */
  take(key: number): number[] {
    const rows = [];
    for (let row = this.heads.get(key) ?? NONE; row !== NONE; row = this.next[row]) rows.push(row);
    this.heads.delete(key);
    return rows;
  }
}

/** One key for a read's title and site. Site numbers fit in 16 bits. */
function keyOf({ site, title }: Reads, read: number): number {
  return title[read] * 2 ** 16 + site[read];
}

/**
 * Finds the followers of a feed: the viewers who played from memory the blocks that the feed brought in. Each block in
 * memory is attributed to the last feed that passed its position. The attribution is lazy, and is done only for titles
 * with an impaired feed.
 */
export class Followers {
  private count = 0;
  private intervals = new Float64Array(0);
  private unattributed?: { feeds: RowsByTitle; intervals: RowsByTitle };
  private readonly dependents = new Dependents();

  /** @param origin Epoch seconds at which the clock reads 0. */
  constructor(
    private readonly viewings: Reads,
    private readonly origin: number,
  ) {}

  playedFromMemory(viewing: number, { startedAt, offset, seconds }: PlayedInterval): void {
    const row = this.count++ * FIELD_COUNT;
    if (row === this.intervals.length) this.intervals = grown(this.intervals, FIELD_COUNT);
    this.intervals[row + VIEWING] = viewing;
    this.intervals[row + ZERO] = startedAt - offset;
    this.intervals[row + FROM] = offset;
    this.intervals[row + TO] = offset + seconds;
  }

  /** Visits each follower affected by an impairment of a feed, with the part that the follower played and when. */
  forEach(
    feeds: Reads,
    feed: number,
    impairment: Impairment,
    visit: (viewing: number, part: Impairment, playedAt: number) => void,
  ): void {
    this.attribute(feeds, keyOf(feeds, feed));
    const { zero } = this.spanOfFeed(feeds, feed);
    this.dependents.forEach(feed, impairment, (viewing, part, lead) =>
      visit(viewing, part, zero + lead + part.from),
    );
  }

  private attribute(feeds: Reads, key: number): void {
    const { intervals, viewings } = this;
    const rows = (this.unattributed ??= {
      feeds: new RowsByTitle(feeds.start.length, (feed) => keyOf(feeds, feed)),
      intervals: new RowsByTitle(this.count, (row) =>
        keyOf(viewings, intervals[row * FIELD_COUNT + VIEWING]),
      ),
    });
    const plays = rows.intervals.take(key).map((row): Span => {
      const [id, zero, from, to] = intervals.subarray(row * FIELD_COUNT, (row + 1) * FIELD_COUNT);
      return { id, zero, from, to };
    });
    const sources = rows.feeds.take(key).map((feed) => this.spanOfFeed(feeds, feed));
    this.dependents.attribute(sources, plays);
  }

  private spanOfFeed({ start, offset, duration }: Reads, feed: number): Span {
    const from = offset![feed];
    return { id: feed, zero: start[feed] - this.origin - from, from, to: from + duration![feed] };
  }
}
