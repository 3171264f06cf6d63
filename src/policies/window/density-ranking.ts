import type { Clock } from '../../base/clock.js';
import { SAME_PLACE, type Gap } from '../../site/window/gap.js';
import { GapHeap } from './gap-heap.js';
import type { SequenceRanking } from './ranked-memory.js';

/**
 * CARTE's order. A sequence's priority is the number of viewers in the window before it, its own included, over its
 * size. Of equal ones, that nearer the title's start goes first. One that is still within a window of the start is
 * protected, and goes only if nothing else can: then the one that started first.
 */
export class DensityRanking implements SequenceRanking {
  private readonly exposed = new GapHeap();
  private readonly sheltered = new GapHeap();
  /** By gap id. */
  private readonly seconds: number[] = [];
  private readonly density: number[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly windowSeconds: number,
    private readonly protectsPrefix: boolean,
  ) {}

  add(gap: Gap, seconds: number): void {
    while (this.seconds.length <= gap.id) this.seconds.push(0);
    this.seconds[gap.id] = seconds;
    if (this.exposed.has(gap)) this.expose(gap);
    else this.sheltered.set(gap, gap.zero, gap.request);
  }

  remove(gap: Gap): void {
    this.exposed.delete(gap);
    this.sheltered.delete(gap);
  }

  lowest(): Gap | undefined {
    const { sheltered } = this;
    const latestZero = this.protectsPrefix ? this.clock.now - this.windowSeconds : Infinity;
    for (let gap = sheltered.top; gap && gap.zero <= latestZero; gap = sheltered.top) {
      sheltered.delete(gap);
      this.expose(gap);
    }
    return this.exposed.top ?? sheltered.top;
  }

  joined(gap: Gap): void {
    let viewers = 1;
    for (let other = gap.behind!; !other.isTrail && this.isNear(other, gap); other = other.behind!) viewers++;
    while (this.density.length <= gap.id) this.density.push(0);
    this.density[gap.id] = viewers;
    this.countAhead(gap, 1);
  }

  left(gap: Gap): void {
    this.countAhead(gap, -1);
  }

  private countAhead(gap: Gap, change: number): void {
    for (let other = gap.ahead; other && this.isNear(gap, other); other = other.ahead) {
      this.density[other.id] += change;
      if (this.exposed.has(other)) this.expose(other);
    }
  }

  private isNear(follower: Gap, leader: Gap): boolean {
    return follower.zero - leader.zero < this.windowSeconds - SAME_PLACE;
  }

  private expose(gap: Gap): void {
    this.exposed.set(gap, this.density[gap.id] / this.seconds[gap.id], -gap.zero);
  }
}
