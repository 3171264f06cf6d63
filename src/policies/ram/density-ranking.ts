import { POSITION_TOLERANCE } from '../../base/intervals.js';
import type { Gap } from '../../ram/gap.js';
import type { WindowView } from '../../ram/window-policy.js';
import { GapHeap } from './gap-heap.js';
import type { SequenceRanking } from './ranked-memory.js';

/**
 * CARTE's eviction order. A sequence's priority is the number of viewers in the window behind it, including its own
 * viewer, divided by its size. On a tie, the sequence nearer the title's start is evicted first. A sequence within one
 * window of the start is protected, and is evicted only as a last resort. When feeds are short, they go to the viewers
 * whose next block has the most viewers in the window behind it.
 */
export class DensityRanking implements SequenceRanking {
  private readonly unprotected = new GapHeap();
  private readonly protectedGaps = new GapHeap();
  /** The protected sequences, in the order in which their protection ends. */
  private readonly expiring = new GapHeap();
  /** By gap id: the sequence's size, and the number of viewers in its window. */
  private readonly seconds: number[] = [];
  private readonly density: number[] = [];

  constructor(
    private readonly view: WindowView,
    private readonly windowSeconds: number,
    private readonly protectsPrefix: boolean,
  ) {}

  add(gap: Gap, seconds: number): void {
    while (this.seconds.length <= gap.id) this.seconds.push(0);
    this.seconds[gap.id] = seconds;
    if (this.unprotected.has(gap)) return this.rank(this.unprotected, gap);
    this.expiring.set(gap, gap.zero, 0);
    this.rank(this.protectedGaps, gap);
  }

  remove(gap: Gap): void {
    this.unprotected.delete(gap);
    this.protectedGaps.delete(gap);
    this.expiring.delete(gap);
  }

  lowest(): Gap | undefined {
    const { protectedGaps, expiring } = this;
    const latestZero = this.protectsPrefix ? this.view.now - this.windowSeconds : Infinity;
    for (let gap = expiring.top; gap && gap.zero <= latestZero; gap = expiring.top) {
      this.remove(gap);
      this.rank(this.unprotected, gap);
    }
    return this.unprotected.top ?? protectedGaps.top;
  }

  feedPriority(gap: Gap): number {
    return this.density[gap.id] ?? 1;
  }

  joined(gap: Gap): void {
    this.countWindow(gap);
    this.countAhead(gap, 1);
  }

  countWindow(gap: Gap): void {
    let viewers = 1;
    for (let other = gap.behind!; !other.isTrail && this.isNear(other, gap); other = other.behind!) viewers++;
    while (this.density.length <= gap.id) this.density.push(0);
    this.density[gap.id] = viewers;
    this.rerank(gap);
  }

  left(gap: Gap): void {
    this.countAhead(gap, -1);
  }

  private countAhead(gap: Gap, change: number): void {
    for (let other = gap.ahead; other && this.isNear(gap, other); other = other.ahead) {
      this.density[other.id] += change;
      this.rerank(other);
    }
  }

  private rerank(gap: Gap): void {
    this.view.feedPriorityChanged(gap);
    if (this.unprotected.has(gap)) this.rank(this.unprotected, gap);
    else if (this.protectedGaps.has(gap)) this.rank(this.protectedGaps, gap);
  }

  private isNear(follower: Gap, leader: Gap): boolean {
    return follower.zero - leader.zero < this.windowSeconds - POSITION_TOLERANCE;
  }

  private rank(heap: GapHeap, gap: Gap): void {
    // A new viewer's gap is added just before its window is counted, so the density may not be set yet.
    heap.set(gap, (this.density[gap.id] ?? 1) / this.seconds[gap.id], -gap.zero);
  }
}
