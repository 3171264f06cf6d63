// HR, highest rate: an offline reference that ranks titles by the true request rates from which the trace was
// generated. Chunks share their title's rate. On a tie, the unit with the lower id is kept.
//
// Source: Hong, De Vleeschauwer and Baccelli (2010), "A chunk-based caching algorithm for streaming video", NET-COOP,
// section IV-B.
import { withErrorContext } from '../base/errors.js';
import { IndexedHeap, NONE } from '../base/indexed-heap.js';
import type { CachePolicy, Room, SiteView } from '../site/cache-policy.js';
import { trueRates } from '../trace/workloads/generate.js';
import type { RequestRates } from '../trace/workloads/workload.js';
import type { Future, PolicyDefinition } from './policy.js';
import { HONG } from './references.js';

class HighestRate implements CachePolicy {
  /**
   * The titles with a cached unit, lowest rate first. Rates change continuously, so the heap holds titles and not
   * chunks.
   */
  private readonly held = new IndexedHeap();
  /** By held title: its last cached unit. */
  private readonly lastUnit: Int32Array;

  constructor(
    private readonly cache: SiteView,
    private readonly rates: RequestRates,
    private readonly future: Future,
  ) {
    this.lastUnit = new Int32Array(rates.titleCount).fill(NONE);
  }

  admitted(unit: number): void {
    const title = this.cache.titleOf(unit);
    this.lastUnit[title] = Math.max(this.lastUnit[title], unit);
    this.rank(title);
  }

  evicted(unit: number): void {
    const { cache, lastUnit } = this;
    const title = cache.titleOf(unit);
    const first = cache.units.first[title];
    while (lastUnit[title] >= first && !cache.has(lastUnit[title])) lastUnit[title]--;
    if (lastUnit[title] < first) this.held.delete(title);
  }

  makeRoom(unit: number, room: Room): void {
    const { cache, held } = this;
    if (!this.rates.steady) for (const title of held.contents()) this.rank(title);
    const ownRate = this.rateOf(cache.titleOf(unit));
    const visited = [];
    while (!room.enough && held.topKey <= ownRate) {
      const title = held.top;
      const first = cache.units.first[title];
      const outranked = held.topKey < ownRate ? first : Math.max(first, unit + 1);
      for (let victim = this.lastUnit[title]; victim >= outranked && !room.enough; victim--) {
        if (cache.has(victim)) room.take(victim);
      }
      if (outranked > first) break;
      held.delete(title);
      visited.push(title);
    }
    for (const title of visited) this.rank(title);
  }

  private rank(title: number): void {
    this.held.set(title, this.rateOf(title), -title);
  }

  private rateOf(title: number): number {
    return this.rates.at(title, this.future.timeInTrace(this.cache.now));
  }
}

export const hr: PolicyDefinition = {
  name: 'hr',
  summary: 'Keep the titles with the highest true request rates, which only a generated trace has',
  reference: `${HONG}, section IV-B`,
  options: {},
  updates: ['cache-on-shortage'],
  offline: true,
  check: (trace) => void withErrorContext('Policy hr', () => trueRates(trace)),
  start(_, { future }) {
    const rates = trueRates(future!.trace);
    return (cache) => new HighestRate(cache, rates, future!);
  },
};
