import { NONE } from '../../base/indexed-heap.js';
import type { Room, SiteView } from '../../site/cache-policy.js';
import { EvictionHeap } from './eviction-heap.js';
import { UnitList } from './unit-list.js';

/**
 * A FIFO or LRU queue of units. It tracks its members and their bytes, and finds its oldest unpinned unit without
 * rescanning.
 */
export class UnitQueue extends UnitList {
  bytes = 0;
  private readonly id: number;
  private readonly queueOf: Uint8Array;
  /**
   * The units older than `cursor`, ordered by `passedAt`. Each was pinned, or proposed as a victim, when the cursor
   * passed it.
   */
  private readonly passed: EvictionHeap;
  private readonly passedAt: Float64Array;
  private passes = 0;
  private cursor = NONE;

  /** `count` queues that share their memory: a unit may be in only one of them at a time. */
  static several(cache: SiteView, count: number): UnitQueue[] {
    const queues: UnitQueue[] = [];
    while (queues.length < count) queues.push(new UnitQueue(cache, queues.at(-1)));
    return queues;
  }

  /**
   * @param previous A queue whose memory this one shares.
   * @param isExempt Whether `oldestUnpinned` may return a unit even though it is pinned. Call `reconsider` when a unit
   * becomes exempt.
   */
  constructor(
    private readonly cache: SiteView,
    previous?: UnitQueue,
    private readonly isExempt?: (unit: number) => boolean,
  ) {
    super(cache.unitCount, previous);
    this.id = (previous?.id ?? 0) + 1;
    this.queueOf = previous?.queueOf ?? new Uint8Array(cache.unitCount);
    this.passedAt = previous?.passedAt ?? new Float64Array(cache.unitCount);
    this.passed = new EvictionHeap(cache, (unit) => this.passedAt[unit], undefined, isExempt);
  }

  /** Whether any unit is older than the cursor. Usually none is. */
  get hasPassedAny(): boolean {
    return this.cursor !== this.oldest;
  }

  has(unit: number): boolean {
    return this.queueOf[unit] === this.id;
  }

  override push(unit: number): void {
    this.link(unit);
    this.queueOf[unit] = this.id;
    this.bytes += this.cache.sizeOf(unit);
  }

  override remove(unit: number): void {
    this.unlink(unit);
    this.queueOf[unit] = 0;
    this.bytes -= this.cache.sizeOf(unit);
  }

  moveToNewest(unit: number): void {
    // The usual case leaves the cursor alone.
    if (unit !== this.cursor && !this.hasPassedAny) return this.moveFromWithin(unit);
    this.unlink(unit);
    this.link(unit);
  }

  /** Makes the unit the newest of `other`. */
  moveTo(other: UnitQueue, unit: number): void {
    this.remove(unit);
    other.push(unit);
  }

  /** The oldest unit that is not pinned, or NONE. Pinned units keep their places in the queue. */
  oldestUnpinned(): number {
    const { cursor } = this;
    const isOldest = !this.hasPassedAny && (cursor === NONE || !this.cache.isPinned(cursor));
    return isOldest ? cursor : this.firstPastPins();
  }

  /** Tells the queue that a unit has become exempt from its pin. */
  reconsider(unit: number): void {
    if (!this.passed.has(unit)) return;
    this.passed.remove(unit);
    this.passed.update(unit);
  }

  /** Names the oldest unpinned unit as a victim and removes it. Returns it, or NONE. */
  takeOldest(room: Room): number {
    const victim = this.oldestUnpinned();
    if (victim !== NONE) {
      room.take(victim);
      this.remove(victim);
    }
    return victim;
  }

  /** Takes and removes victims, oldest first. The unpinned units must be able to free enough space. */
  fill(room: Room): void {
    while (!room.enough) this.takeOldest(room);
  }

  /**
   * Names victims, oldest first, until there are enough or none is left. Returns false if `accept` refuses one first.
   * The victims keep their places, and the caller must then call `remove` or `spare` for each.
   */
  propose(room: Room, accept: (victim: number) => boolean): boolean {
    for (let victim; !room.enough && (victim = this.oldestUnpinned()) !== NONE; room.take(victim)) {
      if (!accept(victim)) return false;
      if (victim === this.cursor) this.pass();
      else this.passed.remove(victim);
    }
    return true;
  }

  /** Keeps a unit that was proposed as a victim. */
  spare(unit: number): void {
    this.passed.update(unit);
  }

  private firstPastPins(): number {
    const freed = this.passed.lowest();
    if (freed !== NONE) return freed;
    while (this.cursor !== NONE && this.cache.isPinned(this.cursor) && !this.isExempt?.(this.cursor)) {
      this.passed.update(this.pass());
    }
    return this.cursor;
  }

  /** Moves the cursor on, and returns the unit that it was at. */
  private pass(): number {
    const unit = this.cursor;
    this.passedAt[unit] = ++this.passes;
    this.cursor = this.after(unit);
    return unit;
  }

  private link(unit: number): void {
    super.push(unit);
    if (this.cursor === NONE) this.cursor = unit;
  }

  private unlink(unit: number): void {
    if (this.cursor === unit) this.cursor = this.after(unit);
    else if (this.hasPassedAny) this.passed.remove(unit);
    super.remove(unit);
  }
}
