// Interval caching. Holding a gap between two viewers saves one feed whatever the gap's size, so the largest gaps are
// evicted first.
//
// No paper: a standard technique; uses the memory model of Neves et al. (2015).
import type { WindowDefinition } from '../policy.js';
import { TEXTBOOK } from '../references.js';
import { GapHeap } from './gap-heap.js';
import { RankedMemory, type SequenceRanking } from './ranked-memory.js';

function largestFirst(): SequenceRanking {
  const sequences = new GapHeap();
  return {
    add: (gap, seconds) => sequences.set(gap, -seconds, gap.request),
    remove: (gap) => sequences.delete(gap),
    lowest: () => sequences.top,
  };
}

export const interval: WindowDefinition = {
  name: 'interval',
  summary: 'Keep the smallest gaps between viewers of a title',
  reference: `${TEXTBOOK}; uses the memory model of Neves et al. (2015)`,
  options: {},
  plan: () => ({ policyOf: (view) => new RankedMemory(view, largestFirst()) }),
};
