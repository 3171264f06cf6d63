import { lowerBound } from '../base/search.js';

/**
 * Answers "how far behind did this class fall since service mark m?" without visiting its readers at each event.
 *
 * A reader's lag is `time - service / pace` less a constant of its own, and that delay is linear between events.
 * So it is enough to keep the delays, at the ends of slow stretches, that no later one has passed.
 */
export class LagPeaks {
  private readonly service: number[] = [];
  private readonly delay: number[] = [];
  private count = 0;

  add(service: number, delay: number): void {
    while (this.count > 0 && this.delay[this.count - 1] <= delay) this.count--;
    this.service[this.count] = service;
    this.delay[this.count++] = delay;
  }

  highestSince(service: number): number {
    const index = lowerBound(this.service, service, this.count);
    return index < this.count ? this.delay[index] : -Infinity;
  }

  clear(): void {
    this.count = 0;
  }
}
