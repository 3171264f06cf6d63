// The service time of every 1 s round at every site, as a difference array: work of any length changes only the
// rounds at its two ends. The array is cut into pages, which exist only where something starts or ends, and are
// summed and freed as soon as no more work can fall in them.
import FlatQueue from 'flatqueue';

const PAGE_ROUNDS = 4096;
/** With this many changes, a list is no smaller than an array. */
const BUSY_CHANGES = PAGE_ROUNDS / 4;
/** A power of two. */
const PAGES_AT_HAND = 16;

/** One site's part of a page. A quiet site keeps a list, so that memory follows the events and not the sites. */
class Differences {
  changes = 0;
  private list: number[] = [];
  /** Its extra entry is for the first round of the next page. */
  private array?: Float64Array;

  constructor(expectsMany: boolean) {
    this.array = expectsMany ? new Float64Array(PAGE_ROUNDS + 1) : undefined;
  }

  add(slot: number, here: number, next: number): void {
    const { array } = this;
    this.changes++;
    if (array) {
      array[slot] += here;
      array[slot + 1] += next;
    } else {
      this.note(slot, here, next);
    }
  }

  asArray(spare: Float64Array): Float64Array {
    if (this.array) return this.array;
    const { list } = this;
    spare.fill(0);
    for (let at = 0; at < list.length; at += 3) {
      spare[list[at]] += list[at + 1];
      spare[list[at] + 1] += list[at + 2];
    }
    return spare;
  }

  private note(slot: number, here: number, next: number): void {
    this.list.push(slot, here, next);
    if (this.changes < BUSY_CHANGES) return;
    this.array = this.asArray(new Float64Array(PAGE_ROUNDS + 1));
    this.list = [];
  }
}

class Page {
  readonly sites: (Differences | undefined)[];
  holds = 0;

  constructor(
    readonly index: number,
    siteCount: number,
  ) {
    this.sites = new Array<undefined>(siteCount).fill(undefined);
  }
}

/** Is told of one site's rounds in order: from `round` on, each takes `change` seconds more than before. */
export interface RoundSink {
  changeAt(round: number, change: number): void;
}

export class Timeline {
  private readonly pages = new Map<number, Page>();
  private readonly earliest = new FlatQueue<Page>();
  private readonly atHand = new Array<Page>(PAGES_AT_HAND).fill(new Page(-1, 0));
  private readonly spare = new Float64Array(PAGE_ROUNDS + 1);
  /** By site: whether its last closed page had many changes. */
  private readonly wasBusy: boolean[] = [];
  private nextClosing = 0;

  /** @param sinks By site. */
  constructor(private readonly sinks: readonly RoundSink[]) {}

  /** From `time` on, each second brings `rate` more seconds of work. `burst` seconds fall in that round alone. */
  add(site: number, time: number, rate: number, burst: number): void {
    const round = Math.floor(time);
    const page = this.pageAt(round);
    const late = rate * (time - round);
    const slot = (round - page.index * PAGE_ROUNDS) | 0;
    (page.sites[site] ??= new Differences(this.wasBusy[site])).add(slot, rate - late + burst, late - burst);
  }

  /** Keeps the rounds from `time` on open for work whose rate is not known yet. A negative count lets go. */
  hold(time: number, count: number): void {
    this.pageAt(time).holds += count;
  }

  /** No more work will begin before `time`, except where it is held. */
  closeBefore(time: number): void {
    if (time >= this.nextClosing) this.close(time);
  }

  private close(time: number): void {
    const current = Math.floor(time / PAGE_ROUNDS);
    this.nextClosing = (current + 1) * PAGE_ROUNDS;
    for (let page = this.earliest.peek(); page && page.index < current; page = this.earliest.peek()) {
      if (page.holds > 0 && time < Infinity) return;
      this.earliest.pop();
      this.pages.delete(page.index);
      this.report(page);
    }
  }

  private report({ index, sites }: Page): void {
    for (let site = 0; site < sites.length; site++) {
      const differences = sites[site];
      this.wasBusy[site] = (differences?.changes ?? 0) >= BUSY_CHANGES;
      if (!differences) continue;
      const changes = differences.asArray(this.spare);
      const sink = this.sinks[site];
      for (let slot = 0; slot <= PAGE_ROUNDS; slot++) {
        if (changes[slot] !== 0) sink.changeAt(index * PAGE_ROUNDS + slot, changes[slot]);
      }
    }
  }

  private pageAt(time: number): Page {
    const index = Math.floor(time / PAGE_ROUNDS);
    const page = this.atHand[index & (PAGES_AT_HAND - 1)];
    return page.index === index ? page : this.fetch(index);
  }

  private fetch(index: number): Page {
    let page = this.pages.get(index);
    if (!page) {
      this.pages.set(index, (page = new Page(index, this.sinks.length)));
      this.earliest.push(page, index);
    }
    return (this.atHand[index & (PAGES_AT_HAND - 1)] = page);
  }
}
