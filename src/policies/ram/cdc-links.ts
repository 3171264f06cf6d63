import type { Clock } from '../../base/clock.js';
import { POSITION_TOLERANCE } from '../../base/intervals.js';
import type { Gap } from '../../ram/gap.js';
import { GapHeap } from './gap-heap.js';

/**
 * The size given to a sequence that reaches the title's end. Its real size is its distance from the end, which keeps
 * shrinking.
 */
export const TO_THE_END = Infinity;

/**
 * The link sequences that CDC's LS+ variant may release. The cheapest has the lowest distance / min(needed, size),
 * where distance is to the title's end; on a tie, the smaller. The order changes with time and need, but within one
 * size the sequence nearest its end is always cheapest. So each size has a heap, and only the tops are compared.
 */
export class LinkQueue {
  private readonly bySlots = new Map<number, GapHeap>();
  /** By gap id: the heap to which the gap was last added. */
  private readonly heapOf: (GapHeap | undefined)[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly slotSeconds: number,
  ) {}

  add(gap: Gap, seconds: number): void {
    const slots = this.slotsIn(seconds);
    if (slots <= 0) return;
    let heap = this.bySlots.get(slots);
    if (!heap) this.bySlots.set(slots, (heap = new GapHeap()));
    heap.set(gap, gap.zero + gap.chain.lengthSeconds, gap.request);
    while (this.heapOf.length < gap.id) this.heapOf.push(undefined);
    this.heapOf[gap.id] = heap;
  }

  delete(gap: Gap): void {
    this.heapOf[gap.id]?.delete(gap);
  }

  cheapest(neededSeconds: number): Gap | undefined {
    const needed = Math.max(1, this.slotsIn(neededSeconds));
    let cheapest: Gap | undefined;
    let leastCost = Infinity;
    let leastSize = Infinity;
    for (const [slots, { top, topKey }] of this.bySlots) {
      if (!top) continue;
      const distance = (topKey - this.clock.now) / this.slotSeconds;
      const size = Math.min(slots, distance);
      const cost = distance / Math.min(needed, size);
      if (cost > leastCost || (cost === leastCost && size >= leastSize)) continue;
      cheapest = top;
      leastCost = cost;
      leastSize = size;
    }
    return cheapest;
  }

  private slotsIn(seconds: number): number {
    return Math.ceil((seconds - POSITION_TOLERANCE) / this.slotSeconds);
  }
}
