import FlatQueue from 'flatqueue';

/** The misses that a site may have playing at once, however fast their bytes come. */
export class FeedLimit {
  private readonly ends = new FlatQueue<number>();

  constructor(private readonly limit: number) {}

  isReached(now: number): boolean {
    const { ends } = this;
    while (ends.length > 0 && ends.peekValue()! <= now) ends.pop();
    return ends.length >= this.limit;
  }

  occupyUntil(time: number): void {
    if (this.limit < Infinity) this.ends.push(0, time);
  }
}
