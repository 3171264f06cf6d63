// HR, highest rate: an offline reference that ranks titles by the true request rates from which the trace was
// generated. Chunks share their title's rate. On a tie, the unit with the lower id is kept. With `rank=viewers` it is the
// paper's HR-1: CC, with the true rates in place of the titles' scores.
//
// Source: Hong, De Vleeschauwer and Baccelli (2010), "A chunk-based caching algorithm for streaming video", NET-COOP,
// section IV-B.
import { withErrorContext } from '../base/errors.js';
import { IndexedHeap, NONE } from '../base/indexed-heap.js';
import { option } from '../base/options.js';
import type { CachePolicy, Room, SiteView } from '../site/cache-policy.js';
import { trueRates } from '../trace/workloads/generate.js';
import type { RequestRates } from '../trace/workloads/workload.js';
import { ChunkCaching, type TitleOrder } from './cc/cc.js';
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

/** Orders titles by their true rates at the site's latest viewing, which is when CC's scores change too. */
class RateOrder implements TitleOrder {
  /** By title: the rate, and the same memory as integers. The bits of a float of 0 or more ascend with its value. */
  private readonly rates: Float32Array;
  private readonly keys: Int32Array;
  /** By title: the time of its entry in `rates`. */
  private readonly ratedAt: Float64Array;
  /** The number of cached units of each title that has any. */
  private readonly cachedUnits = new Map<number, number>();
  private time = -Infinity;

  constructor(
    private readonly source: RequestRates,
    private readonly timeInTrace: () => number,
    private readonly fell: (title: number) => void,
  ) {
    this.rates = new Float32Array(source.titleCount);
    this.keys = new Int32Array(this.rates.buffer);
    this.ratedAt = new Float64Array(source.titleCount).fill(NaN);
  }

  orderKey(title: number): number {
    if (this.ratedAt[title] !== this.time) {
      this.rates[title] = this.source.at(title, this.time);
      this.ratedAt[title] = this.time;
    }
    return this.keys[title];
  }

  viewed(): void {
    this.time = this.timeInTrace();
    if (!this.source.steady) for (const title of this.cachedUnits.keys()) this.fell(title);
  }

  unitAdmitted(title: number): void {
    this.cachedUnits.set(title, (this.cachedUnits.get(title) ?? 0) + 1);
  }

  unitEvicted(title: number): void {
    const left = this.cachedUnits.get(title)! - 1;
    if (left > 0) this.cachedUnits.set(title, left);
    else this.cachedUnits.delete(title);
  }
}

const OPTIONS = {
  rank: option.choice(
    'rate',
    ['rate', 'viewers'],
    'viewers: rank chunks by guaranteed hits first, as cc does',
  ),
};

export const hr: PolicyDefinition<typeof OPTIONS> = {
  name: 'hr',
  summary: 'Keep the titles with the highest true request rates, which only a generated trace has',
  reference: `${HONG}, section IV-B`,
  options: OPTIONS,
  updates: ['cache-on-shortage'],
  offline: true,
  check: (trace) => void withErrorContext('Policy hr', () => trueRates(trace)),
  start({ rank }, { future }) {
    const rates = trueRates(future!.trace);
    if (rank === 'rate') return (cache) => new HighestRate(cache, rates, future!);
    return (cache) =>
      new ChunkCaching(cache, (fell) => new RateOrder(rates, () => future!.timeInTrace(cache.now), fell));
  },
};
