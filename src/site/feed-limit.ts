import FlatQueue from 'flatqueue';

/** The misses that a site may have playing at once, however fast their bytes come. */
export class FeedLimit {
  /** When each feed was due to end, and the same for those among them that have ended early. */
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

  /** A feed that was occupied until `time` is free from now on. */
  release(time: number): void {
    if (this.limit < Infinity) this.released.push(0, time);
  }

  releaseAll(): void {
    this.ends.clear();
    this.released.clear();
  }
}
