import { IdPool } from '../base/id-pool.js';
import { POSITION_TOLERANCE } from '../base/intervals.js';
import { lengthSeconds, type Titles } from '../trace/trace.js';
import { Gap, ViewerChain } from './gap.js';

/** The order of the viewers of each title at one site. WindowCache manages what the gaps between them hold. */
export class ViewerChains {
  viewers = 0;
  /** The bytes of one second of video, summed over the viewers. */
  blockBytes = 0;
  private readonly byTitle: (ViewerChain | undefined)[];
  private readonly gaps: Gap[] = [];
  private readonly ids = new IdPool();

  constructor(private readonly titles: Titles) {
    this.byTitle = Array.from(titles.sizeBytes, () => undefined);
  }

  gap(id: number): Gap {
    return this.gaps[id];
  }

  /** The gap that a viewer who starts at `position` would split. */
  gapAt(title: number, position: number, now: number): Gap {
    let gap = (this.byTitle[title] ??= this.newChain(title)).trail;
    while (gap.ahead && gap.ahead.position(now) < position - POSITION_TOLERANCE) gap = gap.ahead;
    return gap;
  }

  /** An empty gap for a new viewer, just ahead of `behind`. */
  insert(behind: Gap): Gap {
    const gap = this.newGap(behind.chain, false);
    this.link(gap, behind.ahead);
    this.link(behind, gap);
    this.count(gap.chain, 1);
    return gap;
  }

  /** Unlinks a gap. The gap keeps its own links, and its id stays valid until the next gap is created. */
  remove(gap: Gap): void {
    this.link(gap.behind!, gap.ahead);
    this.count(gap.chain, -1);
    this.ids.release(gap.id);
  }

  private count(chain: ViewerChain, change: number): void {
    chain.viewers += change;
    this.viewers += change;
    this.blockBytes = this.viewers > 0 ? this.blockBytes + change * chain.bytesPerSecond : 0;
  }

  private link(gap: Gap, ahead: Gap | undefined): void {
    gap.ahead = ahead;
    if (ahead) ahead.behind = gap;
  }

  private newChain(title: number): ViewerChain {
    const bytesPerSecond = this.titles.bitrateBps[title] / 8;
    const chain = new ViewerChain(title, bytesPerSecond, lengthSeconds(this.titles, title));
    chain.trail = this.newGap(chain, true);
    return chain;
  }

  private newGap(chain: ViewerChain, isTrail: boolean): Gap {
    const gap = new Gap(this.ids.acquire(), chain, isTrail);
    return (this.gaps[gap.id] = gap);
  }
}
