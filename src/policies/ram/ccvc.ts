// CCVC, the collapsed cooperative video cache. The victim is a sequence of the title with the fewest viewers: the one
// nearest the title's end, whose viewer will need a new feed for the shortest time.
import type { Gap, Showing } from '../../ram/gap.js';
import { NEVES } from '../references.js';
import type { WindowDefinition } from './definition.js';
import { GapHeap } from './gap-heap.js';
import { RankedMemory, type SequenceRanking } from './ranked-memory.js';

class FewestViewers implements SequenceRanking {
  /** Each title's sequence nearest to its end. */
  private readonly fronts = new GapHeap();
  private readonly frontOf = new Map<Showing, Gap>();
  private readonly sequences = new Set<Gap>();

  add(gap: Gap): void {
    if (this.sequences.has(gap)) return;
    this.sequences.add(gap);
    const front = this.frontOf.get(gap.showing);
    if (!front || gap.zero < front.zero) this.setFront(gap.showing, gap);
  }

  remove(gap: Gap): void {
    if (!this.sequences.delete(gap) || this.frontOf.get(gap.showing) !== gap) return;
    let next = gap.behind;
    while (next && !this.sequences.has(next)) next = next.behind;
    this.setFront(gap.showing, next);
  }

  lowest(): Gap | undefined {
    return this.fronts.top;
  }

  joined({ showing }: Gap): void {
    this.setFront(showing, this.frontOf.get(showing));
  }

  left(gap: Gap): void {
    this.joined(gap);
  }

  private setFront(showing: Showing, gap: Gap | undefined): void {
    const before = this.frontOf.get(showing);
    if (before && before !== gap) this.fronts.delete(before);
    if (!gap) return void this.frontOf.delete(showing);
    this.frontOf.set(showing, gap);
    this.fronts.set(gap, showing.viewers, gap.zero + showing.lengthSeconds);
  }
}

export const ccvc: WindowDefinition = {
  name: 'ccvc',
  summary: 'Give up the sequence nearest the end of the title with the fewest viewers',
  reference: `Ishikawa and Amorim, as described by ${NEVES}`,
  options: {},
  plan: () => ({ policyOf: (view) => new RankedMemory(view, new FewestViewers()) }),
};
