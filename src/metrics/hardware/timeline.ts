// The service time of every 1 s round at every site, as a difference array: work of any length changes only the
// rounds at its two ends. The array is cut into pages, which exist only where something starts or ends, and are
// summed and freed as soon as no more work can fall in them.
import FlatQueue from 'flatqueue';

const PAGE_BITS = 12;
const PAGE_ROUNDS = 1 << PAGE_BITS;
const SLOT_MASK = PAGE_ROUNDS - 1;
/** The pages whose arrays are listed in `near`: the one before the current page, and those after it. */
const NEAR_PAGES = 8;
/** From this many changes in a page on, a list takes as much memory as an array. */
const BUSY_CHANGES = PAGE_ROUNDS / 4;
/**
 * The size of the direct-mapped cache of pages, a power of two. Under congestion, a flow that ends now may have begun
 * weeks ago.
 */
const PAGE_CACHE_SIZE = 1024;

class Page {
  /** The difference arrays by site. Each has an extra entry for the first round of the next page. */
  readonly arrays: (Float64Array | undefined)[];
  /** A site with few changes keeps a sparse list instead, so that memory grows with the events and not the sites. */
  readonly lists: (number[] | undefined)[];
  holds = 0;

  constructor(
    readonly index: number,
    siteCount: number,
  ) {
    this.arrays = new Array<undefined>(siteCount).fill(undefined);
    this.lists = new Array<undefined>(siteCount).fill(undefined);
  }
}

/** Receives one site's changes in service time, in order of rounds. */
export interface RoundSink {
  /**
   * From round `first + i` on, each round takes `changes[i]` seconds more than before. Returns the number of nonzero
   * changes.
   */
  absorb(first: number, changes: Float64Array): number;
}

/** The paged difference arrays of all sites. */
export class Timeline {
  /** The rounds before this one have been summed. */
  openFrom = -Infinity;
  /** The end of the page that was current at the last closing. Until then there is nothing more to close. */
  nextClosing = -Infinity;
  private readonly pages = new Map<number, Page>();
  private readonly earliest = new FlatQueue<Page>();
  private readonly pageCache = new Array<Page>(PAGE_CACHE_SIZE).fill(new Page(-1, 0));
  /** By site and page: the arrays of the rounds from `nearFrom` on, in which nearly all work falls. */
  private readonly near: (Float64Array | undefined)[];
  private nearFrom = Infinity;
  /** Zeroed arrays from closed pages, kept for reuse because allocation costs more than the summing. */
  private readonly spares: Float64Array[] = [];
  /** By site: whether its last closed page had many changes. */
  private readonly wasBusy: Uint8Array;

  /** @param sinks Indexed by site. */
  constructor(private readonly sinks: readonly RoundSink[]) {
    this.near = new Array<undefined>(sinks.length * NEAR_PAGES).fill(undefined);
    this.wasBusy = new Uint8Array(sinks.length);
  }

  /** From `start` to `end`, each second brings `rate` more seconds of work. The first round gets `burst` seconds too. */
  addSpan(site: number, start: number, end: number, rate: number, burst: number): void {
    const from = start - this.nearFrom;
    const to = end - this.nearFrom;
    if (from >= 0 && to < NEAR_PAGES * PAGE_ROUNDS) {
      const first = from | 0;
      const last = to | 0;
      const firstArray = this.near[site * NEAR_PAGES + (first >> PAGE_BITS)];
      const lastArray = this.near[site * NEAR_PAGES + (last >> PAGE_BITS)];
      if (firstArray !== undefined && lastArray !== undefined) {
        const before = rate * (from - first) - burst;
        const within = rate * (to - last);
        firstArray[first & SLOT_MASK] += rate - before;
        firstArray[(first & SLOT_MASK) + 1] += before;
        lastArray[last & SLOT_MASK] += within - rate;
        lastArray[(last & SLOT_MASK) + 1] -= within;
        return;
      }
    }
    this.addAnySpan(site, start, end, rate, burst);
  }

  /** Loads the entry of a round into the processor's cache, and returns it. */
  preload(site: number, time: number): number {
    const round = (time - this.nearFrom) & (NEAR_PAGES * PAGE_ROUNDS - 1);
    const array = this.near[site * NEAR_PAGES + (round >> PAGE_BITS)];
    return array === undefined ? 0 : array[round & SLOT_MASK];
  }

  /** Keeps the rounds from `time` on open for work whose rate is not known yet. A negative count releases the hold. */
  hold(time: number, count: number): void {
    this.pageAt(time).holds += count;
  }

  /** Sums and frees the pages before `time`, up to the first that is held. No other work may begin before `time`. */
  closeBefore(time: number): void {
    const current = Math.floor(time / PAGE_ROUNDS);
    this.nextClosing = (current + 1) * PAGE_ROUNDS;
    for (let page = this.earliest.peek(); page && page.index < current; page = this.earliest.peek()) {
      if (page.holds > 0 && time < Infinity) break;
      this.earliest.pop();
      this.openFrom = (page.index + 1) * PAGE_ROUNDS;
      this.pages.delete(page.index);
      for (let site = 0; site < this.sinks.length; site++) this.report(page, site);
    }
    this.nearFrom = (current - 1) * PAGE_ROUNDS;
    this.near.fill(undefined);
    for (let place = 0; place < NEAR_PAGES; place++)
      this.pages
        .get(current - 1 + place)
        ?.arrays.forEach((array, site) => (this.near[site * NEAR_PAGES + place] = array));
  }

  private addAnySpan(site: number, start: number, end: number, rate: number, burst: number): void {
    const first = Math.floor(start);
    const last = Math.floor(end);
    const before = rate * (start - first) - burst;
    const within = rate * (end - last);
    this.add(site, first, rate - before, before);
    if (rate !== 0) this.add(site, last, within - rate, -within);
  }

  private add(site: number, round: number, here: number, next: number): void {
    const page = this.pageAt(round);
    const slot = (round - page.index * PAGE_ROUNDS) | 0;
    const array = page.arrays[site];
    if (array === undefined) return this.note(page, site, slot, here, next);
    array[slot] += here;
    array[slot + 1] += next;
  }

  private note(page: Page, site: number, slot: number, here: number, next: number): void {
    const length = (page.lists[site] ??= []).push(slot, here, next);
    if (this.wasBusy[site] || length >= 3 * BUSY_CHANGES) this.spread(page, site);
  }

  /** Turns a site's list into an array. */
  private spread({ index, arrays, lists }: Page, site: number): void {
    const list = lists[site]!;
    const array = this.spares.pop() ?? new Float64Array(PAGE_ROUNDS + 1);
    for (let at = 0; at < list.length; at += 3) {
      array[list[at]] += list[at + 1];
      array[list[at] + 1] += list[at + 2];
    }
    arrays[site] = array;
    lists[site] = undefined;
    const place = index - this.nearFrom / PAGE_ROUNDS;
    if (place >= 0 && place < NEAR_PAGES) this.near[site * NEAR_PAGES + place] = array;
  }

  private report(page: Page, site: number): void {
    if (page.lists[site]) this.spread(page, site);
    const array = page.arrays[site];
    const changes = array ? this.sinks[site].absorb(page.index * PAGE_ROUNDS, array) : 0;
    this.wasBusy[site] = Number(changes >= BUSY_CHANGES);
    if (array) this.spares.push(array.fill(0));
    page.arrays[site] = undefined;
  }

  private pageAt(time: number): Page {
    const index = Math.floor(time / PAGE_ROUNDS);
    const page = this.pageCache[index & (PAGE_CACHE_SIZE - 1)];
    return page.index === index ? page : this.fetch(index);
  }

  private fetch(index: number): Page {
    let page = this.pages.get(index);
    if (!page) {
      this.pages.set(index, (page = new Page(index, this.sinks.length)));
      this.earliest.push(page, index);
    }
    return (this.pageCache[index & (PAGE_CACHE_SIZE - 1)] = page);
  }
}
