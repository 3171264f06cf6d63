import type { Clock } from '../base/clock.js';
import { IndexedHeap, NONE } from '../base/indexed-heap.js';
import { COUNTED, WATCHED, type UnitRecords } from './unit-records.js';

/** A set of pinned units that returns each one once it is unpinned, so that a policy need not rescan them. */
export class PinWatch {
  /** The units, by the earliest time at which each can be unpinned; Infinity while a flow holds the unit. */
  private readonly waiting = new IndexedHeap();

  constructor(
    private readonly pins: Pins,
    private readonly records: UnitRecords,
  ) {}

  has(unit: number): boolean {
    return this.waiting.has(unit);
  }

  add(unit: number): void {
    this.records.addFlags(unit, WATCHED);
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
 * Tracks the units of one cache that are pinned, and so cannot be evicted. A viewer pins a unit until a known time, so
 * the pin expires without an event. A flow holds a unit until `release` is called.
 */
export class Pins {
  private readonly watches: PinWatch[] = [];

  /**
   * An upper bound on the pinned bytes, which includes some units that are no longer pinned. `exceed` tightens it on
   * demand.
   */
  private countedBytes = 0;
  /**
   * A ring buffer of the units in `countedBytes` that have not been rechecked. The oldest is the likeliest to be
   * unpinned.
   */
  private readonly unchecked: Int32Array;
  private oldest = 0;
  private uncheckedCount = 0;
  private readonly stillCounted = this.newWatch();

  constructor(
    readonly clock: Clock,
    private readonly records: UnitRecords,
    private readonly sizeBytes: Float64Array,
  ) {
    this.unchecked = new Int32Array(sizeBytes.length);
  }

  has(unit: number): boolean {
    return this.freeAt(unit) > this.clock.now;
  }

  isHeld(unit: number): boolean {
    return this.records.holds(unit) > 0;
  }

  freeAt(unit: number): number {
    return this.isHeld(unit) ? Infinity : this.records.pinnedUntil(unit);
  }

  pinUntil(unit: number, time: number): void {
    if (time <= this.records.pinnedUntil(unit) || time <= this.clock.now) return;
    this.records.setPinnedUntil(unit, time);
    this.count(unit);
  }

  /** Removes every viewer's pin, as when the site goes down. */
  unpinViewers(): void {
    for (let unit = 0; unit < this.sizeBytes.length; unit++) {
      if (this.records.pinnedUntil(unit) <= this.clock.now) continue;
      this.records.setPinnedUntil(unit, this.clock.now);
      for (const watch of this.watches) if (watch.has(unit)) watch.add(unit);
    }
  }

  hold(unit: number): void {
    this.records.addHolds(unit, 1);
    this.count(unit);
  }

  release(unit: number): void {
    this.records.addHolds(unit, -1);
    if (this.isHeld(unit) || !this.records.is(unit, WATCHED)) return;
    this.records.clearFlags(unit, WATCHED);
    for (const watch of this.watches) if (watch.has(unit)) watch.add(unit);
  }

  newWatch(): PinWatch {
    const watch = new PinWatch(this, this.records);
    this.watches.push(watch);
    return watch;
  }

  /** Whether the pinned units take more than `bytes`. */
  exceed(bytes: number): boolean {
    while (this.countedBytes > bytes) {
      const unit = this.takeFree();
      if (unit === NONE) return true;
      this.records.clearFlags(unit, COUNTED);
      this.countedBytes -= this.sizeBytes[unit];
    }
    return false;
  }

  /** A counted unit that is no longer pinned, or NONE. */
  private takeFree(): number {
    const freed = this.stillCounted.takeFreed();
    if (freed !== NONE) return freed;
    while (this.uncheckedCount > 0) {
      const unit = this.unchecked[this.oldest];
      this.oldest = (this.oldest + 1) % this.unchecked.length;
      this.uncheckedCount--;
      if (!this.has(unit)) return unit;
      this.stillCounted.add(unit);
    }
    return NONE;
  }

  private count(unit: number): void {
    if (this.records.is(unit, COUNTED)) return;
    this.records.addFlags(unit, COUNTED);
    this.countedBytes += this.sizeBytes[unit];
    this.unchecked[(this.oldest + this.uncheckedCount++) % this.unchecked.length] = unit;
  }
}
