import type { Clock } from '../base/clock.js';
import { IndexedHeap, NONE } from '../base/indexed-heap.js';
import { FREEABLE, PRESENT, UNCHECKED, WATCHED, type UnitRecords } from './unit-records.js';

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
   * The bytes of the FREEABLE units: a lower bound on the unpinned bytes, which `canFree` raises on demand. It needs
   * only a few units, so nearly every hit leaves it alone. Every other cached unit is UNCHECKED.
   */
  private freeableBytes = 0;
  /** The UNCHECKED units are in a ring buffer, oldest first, or in `foundPinned`. Some have since been evicted. */
  private readonly unchecked: Int32Array;
  private oldest = 0;
  private uncheckedCount = 0;
  private readonly foundPinned = this.newWatch();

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
    const { records } = this;
    if (time <= records.pinnedUntil(unit) || time <= this.clock.now) return;
    records.setPinnedUntil(unit, time);
    if (records.is(unit, FREEABLE)) this.recheck(unit);
  }

  /** Removes every viewer's pin, as when the site goes down. */
  unpinViewers(): void {
    for (let unit = 0; unit < this.sizeBytes.length; unit++) {
      if (this.records.pinnedUntil(unit) <= this.clock.now) continue;
      this.records.setPinnedUntil(unit, this.clock.now);
      this.updateWatches(unit);
    }
  }

  hold(unit: number): void {
    this.records.addHolds(unit, 1);
    this.recheck(unit);
  }

  release(unit: number): void {
    this.records.addHolds(unit, -1);
    if (!this.records.is(unit, WATCHED) || this.isHeld(unit)) return;
    this.records.clearFlags(unit, WATCHED);
    this.updateWatches(unit);
  }

  newWatch(): PinWatch {
    const watch = new PinWatch(this, this.records);
    this.watches.push(watch);
    return watch;
  }

  /** Whether the unpinned units take at least `bytes`. */
  canFree(bytes: number): boolean {
    const { records } = this;
    while (this.freeableBytes < bytes) {
      const unit = this.uncheckedCount > 0 ? this.takeOldest() : this.foundPinned.takeFreed();
      if (unit === NONE) return false;
      if (this.has(unit)) {
        this.foundPinned.add(unit);
        continue;
      }
      records.clearFlags(unit, UNCHECKED);
      if (!records.is(unit, PRESENT)) continue;
      records.addFlags(unit, FREEABLE);
      this.freeableBytes += this.sizeBytes[unit];
    }
    return true;
  }

  /** Stops counting on a unit's bytes to be freeable. Call this when the unit is evicted. */
  discount(unit: number): void {
    if (!this.records.is(unit, FREEABLE)) return;
    this.records.clearFlags(unit, FREEABLE);
    this.freeableBytes -= this.sizeBytes[unit];
  }

  private recheck(unit: number): void {
    if (this.records.is(unit, UNCHECKED)) return;
    this.discount(unit);
    this.records.addFlags(unit, UNCHECKED);
    this.unchecked[(this.oldest + this.uncheckedCount++) % this.unchecked.length] = unit;
  }

  private takeOldest(): number {
    const unit = this.unchecked[this.oldest];
    this.oldest = (this.oldest + 1) % this.unchecked.length;
    this.uncheckedCount--;
    return unit;
  }

  private updateWatches(unit: number): void {
    for (const watch of this.watches) if (watch.has(unit)) watch.add(unit);
  }
}
