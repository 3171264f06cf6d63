import { NONE } from '../../base/indexed-heap.js';
import type { Room, SiteView } from '../../site/cache-policy.js';
import { Ranking } from './ranking.js';
import { UnitList } from './unit-list.js';

/** A list that knows its members and their bytes, and finds its oldest unpinned unit without rescanning. */
export class UnitQueue extends UnitList {
  bytes = 0;
  private readonly id: number;
  private readonly queueOf: Uint8Array;
  /** The units before `cursor`, which were pinned when it passed them, in the order of `passedAt`. */
  private readonly passed: Ranking;
  private readonly passedAt: Float64Array;
  private passes = 0;
  private cursor = NONE;

  /** `count` queues that share their memory: a unit may be in only one of them at a time. */
  static several(cache: SiteView, count: number): UnitQueue[] {
    const queues: UnitQueue[] = [];
    while (queues.length < count) queues.push(new UnitQueue(cache, queues.at(-1)));
    return queues;
  }

  constructor(
    private readonly cache: SiteView,
    previous?: UnitQueue,
  ) {
    super(cache.unitCount, previous);
    this.id = (previous?.id ?? 0) + 1;
    this.queueOf = previous?.queueOf ?? new Uint8Array(cache.unitCount);
    this.passedAt = previous?.passedAt ?? new Float64Array(cache.unitCount);
    this.passed = new Ranking(cache, (unit) => this.passedAt[unit]);
  }

  has(unit: number): boolean {
    return this.queueOf[unit] === this.id;
  }

  override push(unit: number): void {
    super.push(unit);
    this.queueOf[unit] = this.id;
    this.bytes += this.cache.sizeOf(unit);
    if (this.cursor === NONE) this.cursor = unit;
  }

  override remove(unit: number): void {
    if (this.cursor === unit) this.cursor = this.after(unit);
    else if (this.passes > 0) this.passed.remove(unit);
    super.remove(unit);
    this.queueOf[unit] = 0;
    this.bytes -= this.cache.sizeOf(unit);
  }

  /** Makes the unit the newest of `other`. */
  moveTo(other: UnitQueue, unit: number): void {
    this.remove(unit);
    other.push(unit);
  }

  /** NONE when every unit is pinned. Pinned units keep their places. */
  oldestUnpinned(): number {
    const freed = this.passed.lowest();
    if (freed !== NONE) return freed;
    for (; this.cursor !== NONE && this.cache.isPinned(this.cursor); this.cursor = this.after(this.cursor)) {
      this.passedAt[this.cursor] = ++this.passes;
      this.passed.update(this.cursor);
    }
    return this.cursor;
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
}
