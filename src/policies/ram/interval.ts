// Interval caching. Holding a gap between two viewers saves one feed whatever the gap's size, so the largest gaps are
// evicted first. When feeds are short, they go to the viewers with the smallest gap behind them, since those are the
// gaps that memory keeps and that the feeds fill.
//
// No paper: a standard technique; uses the memory model of Neves et al. (2015).
import { POSITION_TOLERANCE } from '../../base/intervals.js';
import type { Gap } from '../../ram/gap.js';
import type { WindowView } from '../../ram/window-policy.js';
import type { WindowDefinition } from '../policy.js';
import { TEXTBOOK } from '../references.js';
import { GapHeap } from './gap-heap.js';
import { RankedMemory, type SequenceRanking } from './ranked-memory.js';

function largestFirst(view: WindowView): SequenceRanking {
  const sequences = new GapHeap();
  const rerankAhead = ({ ahead }: Gap): void => ahead && view.feedPriorityChanged(ahead);
  return {
    add: (gap, seconds) => sequences.set(gap, -seconds, gap.request),
    remove: (gap) => sequences.delete(gap),
    lowest: () => sequences.top,
    feedPriority({ behind }) {
      const seconds = behind!.isTrail ? Infinity : behind!.span(view.now);
      return seconds > POSITION_TOLERANCE ? -seconds : 0;
    },
    joined: rerankAhead,
    left: rerankAhead,
  };
}

export const interval: WindowDefinition = {
  name: 'interval',
  summary: 'Keep the smallest gaps between viewers of a title',
  reference: `${TEXTBOOK}; uses the memory model of Neves et al. (2015)`,
  options: {},
  plan: () => ({ policyOf: (view) => new RankedMemory(view, largestFirst(view)) }),
};
