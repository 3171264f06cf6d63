import { lowerBound } from '../base/search.js';

/**
 * Finds a flow class's maximum delay since a given virtual time, without visiting its readers at each event.
 *
 * A reader's lag is the delay `time - virtualTime / bytesPerSecond` minus a constant of that reader, and the delay is
 * linear between events. So a monotonic stack suffices: it keeps the end of each slow period whose delay no later one
 * has exceeded. A point that is exceeded at the class's lowest bitrate is exceeded at every higher bitrate too.
 */
export class LagPeaks {
  private readonly virtualTime: number[] = [];
  private readonly time: number[] = [];
  private count = 0;

  /** Whether the class has had no slow period, so that no reader can have lagged. */
  get isEmpty(): boolean {
    return this.count === 0;
  }

  add(virtualTime: number, time: number, minBytesPerSecond: number): void {
    const delay = time - virtualTime / minBytesPerSecond;
    while (this.count > 0 && this.delayAt(this.count - 1, minBytesPerSecond) <= delay) this.count--;
    this.virtualTime[this.count] = virtualTime;
    this.time[this.count++] = time;
  }

  /**
   * The maximum delay since `virtualTime`. With only one bitrate the stored delays descend, so the first is the
   * maximum.
   */
  highestSince(virtualTime: number, bytesPerSecond: number, hasOneBitrate: boolean): number {
    const first = lowerBound(this.virtualTime, virtualTime, this.count);
    const end = hasOneBitrate ? Math.min(first + 1, this.count) : this.count;
    let highest = -Infinity;
    for (let index = first; index < end; index++) {
      const delay = this.delayAt(index, bytesPerSecond);
      if (delay > highest) highest = delay;
    }
    return highest;
  }

  clear(): void {
    this.count = 0;
  }

  private delayAt(index: number, bytesPerSecond: number): number {
    return this.time[index] - this.virtualTime[index] / bytesPerSecond;
  }
}
