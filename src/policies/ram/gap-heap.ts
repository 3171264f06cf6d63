import { IndexedHeap } from '../../base/indexed-heap.js';
import type { Gap } from '../../ram/gap.js';

/** A min-heap of gaps, by key and then by tie-breaker. */
export class GapHeap {
  private readonly heap = new IndexedHeap();
  private readonly gaps: Gap[] = [];

  get top(): Gap | undefined {
    return this.heap.size > 0 ? this.gaps[this.heap.top] : undefined;
  }

  get topKey(): number {
    return this.heap.topKey;
  }

  has(gap: Gap): boolean {
    return this.heap.has(gap.id);
  }

  set(gap: Gap, key: number, tie: number): void {
    while (this.gaps.length < gap.id) this.gaps.push(gap);
    this.gaps[gap.id] = gap;
    this.heap.set(gap.id, key, tie);
  }

  delete(gap: Gap): void {
    this.heap.delete(gap.id);
  }
}
