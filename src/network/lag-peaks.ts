import { lowerBound } from '../base/search.js';

/**
 * Answers "how far behind did this class fall since service mark m?" without visiting its readers at each event.
 *
 * A reader's lag is the delay `time - service / pace` minus a constant of its own, and the delay is linear between
 * events. So it is enough to keep the ends of slow stretches whose delay no later one has passed. A point that is
 * passed at the class's lowest pace is passed at every higher pace too.
 */
export class LagPeaks {
  private readonly service: number[] = [];
  private readonly time: number[] = [];
  private count = 0;

  add(service: number, time: number, minBytesPerSecond: number): void {
    const delay = time - service / minBytesPerSecond;
    while (this.count > 0 && this.delayAt(this.count - 1, minBytesPerSecond) <= delay) this.count--;
    this.service[this.count] = service;
    this.time[this.count++] = time;
  }

  /** In a class of one pace the delays descend, so the first is the highest. */
  highestSince(service: number, bytesPerSecond: number, hasOneBitrate: boolean): number {
    const first = lowerBound(this.service, service, this.count);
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
    return this.time[index] - this.service[index] / bytesPerSecond;
  }
}
