import type { Clock } from '../base/clock.js';
import { IndexedHeap, NONE } from '../base/indexed-heap.js';

/** A set of pinned units that gives each back once it is free. */
export class PinWatch {
  /** By the earliest time at which they can be free; Infinity while that waits for a release. */
  private readonly waiting = new IndexedHeap();

  constructor(private readonly pins: Pins) {}

  has(unit: number): boolean {
    return this.waiting.has(unit);
  }

  add(unit: number): void {
    this.waiting.set(unit, this.pins.freeAt(unit), 0);
  }

  delete(unit: number): void {
    this.waiting.delete(unit);
  }

  clear(): void {
    this.waiting.clear();
  }

  /** Removes and returns a unit that is no longer pinned, or NONE. */
  takeFreed(): number {
    while (this.waiting.topKey <= this.pins.clock.now) {
      const unit = this.waiting.top;
      if (this.pins.has(unit)) {
        this.add(unit);
      } else {
        this.waiting.delete(unit);
        return unit;
      }
    }
    return NONE;
  }
}

/**
 * The units of one cache that cannot be evicted. A viewer pins until a known time, which needs no event to end;
 * a flow holds until it releases.
 */
export class Pins {
  private readonly until: Float64Array;
  private readonly holds: Uint32Array;
  private readonly watches: PinWatch[] = [];

  /** Every pinned unit is counted, and so are some that were. The count is made exact only when that matters. */
  private readonly counted: Uint8Array;
  private countedBytes = 0;
  private readonly newlyCounted: number[] = [];
  private readonly stillCounted = this.newWatch();

  constructor(
    readonly clock: Clock,
    private readonly sizeBytes: Float64Array,
  ) {
    this.until = new Float64Array(sizeBytes.length);
    this.holds = new Uint32Array(sizeBytes.length);
    this.counted = new Uint8Array(sizeBytes.length);
  }

  has(unit: number): boolean {
    return this.holds[unit] > 0 || this.until[unit] > this.clock.now;
  }

  isHeld(unit: number): boolean {
    return this.holds[unit] > 0;
  }

  freeAt(unit: number): number {
    return this.holds[unit] > 0 ? Infinity : this.until[unit];
  }

  pinUntil(unit: number, time: number): void {
    if (time <= this.until[unit] || time <= this.clock.now) return;
    this.until[unit] = time;
    this.count(unit);
  }

  hold(unit: number): void {
    this.holds[unit]++;
    this.count(unit);
  }

  release(unit: number): void {
    if (--this.holds[unit] > 0) return;
    for (const watch of this.watches) if (watch.has(unit)) watch.add(unit);
  }

  newWatch(): PinWatch {
    const watch = new PinWatch(this);
    this.watches.push(watch);
    return watch;
  }

  /** Whether the pinned units take more than `bytes`. */
  exceed(bytes: number): boolean {
    while (this.countedBytes > bytes) {
      const unit = this.newlyCounted.pop() ?? this.stillCounted.takeFreed();
      if (unit === NONE) return true;
      if (this.has(unit)) {
        this.stillCounted.add(unit);
      } else {
        this.counted[unit] = 0;
        this.countedBytes -= this.sizeBytes[unit];
      }
    }
    return false;
  }

  private count(unit: number): void {
    if (this.counted[unit]) return;
    this.counted[unit] = 1;
    this.countedBytes += this.sizeBytes[unit];
    this.newlyCounted.push(unit);
  }
}
