import { POSITION_TOLERANCE } from '../../base/intervals.js';
import type { Gap } from '../../ram/gap.js';
import { SLACK_BYTES, type WindowPolicy, type WindowView } from '../../ram/window-policy.js';
import { GapHeap } from './gap-heap.js';

/** The order in which a RAM policy evicts its sequences (the gaps that are held in memory), and feeds its viewers. */
export interface SequenceRanking {
  /** Adds a sequence, or updates one already present. `seconds` is its size when completely filled. */
  add(gap: Gap, seconds: number): void;
  /** Removes a gap from the order. Does nothing if the gap is absent. */
  remove(gap: Gap): void;
  lowest(): Gap | undefined;
  /** See WindowPolicy. The ranking reports each change through `feedPriorityChanged` of its view. */
  feedPriority(gap: Gap): number;
  joined(gap: Gap): void;
  left(gap: Gap): void;
}

/**
 * The memory manager of Neves et al. (2015), shared by the RAM policies that only rank sequences. Every gap fills while
 * there is room. When memory runs out, trails are evicted first, in LRU order, and then the lowest-ranked sequence. A
 * dropped gap fills again when a viewer joins or leaves it, or (smallest first) once it fits beside all the kept gaps.
 */
export class RankedMemory implements WindowPolicy {
  private readonly trails = new GapHeap();
  private readonly dropped = new GapHeap();
  /** By gap id: the bytes that a kept gap between two viewers will hold when it is whole. */
  private readonly claims: number[] = [];
  private claimedBytes = 0;
  private touches = 0;

  constructor(
    private readonly view: WindowView,
    private readonly ranking: SequenceRanking,
  ) {}

  get usedBytes(): number {
    return Math.min(this.view.blockBytes, this.view.capacityBytes) + this.view.heldBytes;
  }

  get nextEventTime(): number {
    const { now, heldBytes, growthBytes } = this.view;
    const free = this.roomBytes - heldBytes;
    const time = free < -SLACK_BYTES ? now : growthBytes > SLACK_BYTES ? now + free / growthBytes : Infinity;
    return time > now || this.victim() ? time : Infinity;
  }

  step(): void {
    let victim = this.victim();
    // A leading viewer's sequence shrinks without any event, so its priority may have increased since it was ranked.
    for (let ranked; victim && victim !== ranked && !victim.ahead; victim = this.victim()) {
      this.changed((ranked = victim));
    }
    if (victim) this.view.drop(victim);
  }

  feedPriority(gap: Gap): number {
    return this.ranking.feedPriority(gap);
  }

  joined(gap: Gap): void {
    this.touch(gap.behind!);
    this.ranking.joined(gap);
  }

  left(gap: Gap, behind: Gap): void {
    this.claim(gap, 0);
    this.dropped.delete(gap);
    this.ranking.remove(gap);
    this.ranking.left(gap);
    this.touch(behind);
    for (let next = this.dropped.top; next; next = this.dropped.top) {
      if (this.claimedBytes + this.dropped.topKey > this.roomBytes) return;
      this.view.keep(next);
    }
  }

  changed(gap: Gap): void {
    const { now } = this.view;
    const droppable = gap.isDroppable(now);
    if (gap.isTrail) {
      if (!droppable) this.trails.delete(gap);
      else if (!this.trails.has(gap)) this.trails.set(gap, this.touches++, 0);
      return;
    }
    const seconds = gap.span(now);
    const bytes = gap.ahead && seconds > POSITION_TOLERANCE ? seconds * gap.chain.bytesPerSecond : 0;
    this.claim(gap, gap.keeps ? bytes : 0);
    if (!gap.keeps && gap.ahead) this.dropped.set(gap, bytes, gap.request);
    else this.dropped.delete(gap);
    if (droppable) this.ranking.add(gap, seconds);
    else this.ranking.remove(gap);
  }

  /** The memory available to gaps, after the blocks being played. Played blocks that do not fit bypass the memory. */
  private get roomBytes(): number {
    return Math.max(0, this.view.capacityBytes - this.view.blockBytes);
  }

  private victim(): Gap | undefined {
    return this.trails.top ?? this.ranking.lowest();
  }

  private touch(gap: Gap): void {
    if (this.trails.has(gap)) this.trails.set(gap, this.touches++, 0);
  }

  private claim({ id }: Gap, bytes: number): void {
    while (this.claims.length <= id) this.claims.push(0);
    this.claimedBytes += bytes - this.claims[id];
    this.claims[id] = bytes;
  }
}
