import FlatQueue from 'flatqueue';

/**
 * Limits how many misses a site can play at once. A miss occupies a feed for its playing time, however fast its bytes
 * arrive.
 */
export class FeedLimit {
  /** The scheduled end times of all feeds, and of the feeds that were released early. */
  private readonly ends = new FlatQueue<number>();
  private readonly released = new FlatQueue<number>();

  constructor(private readonly limit: number) {}

  isReached(now: number): boolean {
    const { ends, released } = this;
    while (ends.length > 0 && ends.peekValue()! <= now) ends.pop();
    while (released.length > 0 && released.peekValue()! <= now) released.pop();
    return ends.length - released.length >= this.limit;
  }

  occupyUntil(time: number): void {
    if (this.limit < Infinity) this.ends.push(0, time);
  }

  /** Frees a feed early. `time` is the end that was given to `occupyUntil`. */
  release(time: number): void {
    if (this.limit < Infinity) this.released.push(0, time);
  }

  releaseAll(): void {
    this.ends.clear();
    this.released.clear();
  }
}
