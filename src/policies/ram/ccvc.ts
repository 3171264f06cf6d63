// CCVC, the collapsed cooperative video cache. The victim is a sequence of the title with the fewest viewers: the one
// nearest the title's end, whose viewer will need a new feed for the shortest time. When feeds are short, they go to the
// titles with the most viewers.
//
// Source: Ishikawa and Amorim (2003), "Collapsed cooperative video cache for content distribution networks", Brazilian
// Symposium on Computer Networks (SBRC); as described by Neves et al. (2015).
import type { Gap, ViewerChain } from '../../ram/gap.js';
import type { WindowView } from '../../ram/window-policy.js';
import type { WindowDefinition } from '../policy.js';
import { ISHIKAWA_CCVC } from '../references.js';
import { GapHeap } from './gap-heap.js';
import { RankedMemory, type SequenceRanking } from './ranked-memory.js';

class FewestViewers implements SequenceRanking {
  /** Each title's sequence nearest to its end. */
  private readonly fronts = new GapHeap();
  private readonly frontOf = new Map<ViewerChain, Gap>();
  private readonly sequences = new Set<Gap>();

  constructor(private readonly view: WindowView) {}

  add(gap: Gap): void {
    if (this.sequences.has(gap)) return;
    this.sequences.add(gap);
    const front = this.frontOf.get(gap.chain);
    if (!front || gap.zero < front.zero) this.setFront(gap.chain, gap);
  }

  remove(gap: Gap): void {
    if (!this.sequences.delete(gap) || this.frontOf.get(gap.chain) !== gap) return;
    let next = gap.behind;
    while (next && !this.sequences.has(next)) next = next.behind;
    this.setFront(gap.chain, next);
  }

  lowest(): Gap | undefined {
    return this.fronts.top;
  }

  feedPriority({ chain }: Gap): number {
    return chain.viewers;
  }

  joined({ chain }: Gap): void {
    this.setFront(chain, this.frontOf.get(chain));
    if (!this.view.limitsFeeds) return;
    for (let gap = chain.trail.ahead; gap; gap = gap.ahead) this.view.feedPriorityChanged(gap);
  }

  left(gap: Gap): void {
    this.joined(gap);
  }

  private setFront(chain: ViewerChain, gap: Gap | undefined): void {
    const before = this.frontOf.get(chain);
    if (before && before !== gap) this.fronts.delete(before);
    if (!gap) return void this.frontOf.delete(chain);
    this.frontOf.set(chain, gap);
    this.fronts.set(gap, chain.viewers, gap.zero + chain.lengthSeconds);
  }
}

export const ccvc: WindowDefinition = {
  name: 'ccvc',
  summary: 'Give up the sequence nearest the end of the title with the fewest viewers',
  reference: `${ISHIKAWA_CCVC}; as described by Neves et al. (2015)`,
  options: {},
  plan: () => ({ policyOf: (view) => new RankedMemory(view, new FewestViewers(view)) }),
};
