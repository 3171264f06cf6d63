import { SAME_PLACE } from '../base/position.js';
import { lengthSeconds, type Titles } from '../trace/trace.js';
import { Gap, Showing } from './gap.js';

/** The order of the viewers of each title at one site. WindowCache manages what the gaps between them hold. */
export class ViewerChains {
  viewers = 0;
  /** The bytes of one second of video, summed over the viewers. */
  blockBytes = 0;
  private readonly byTitle: (Showing | undefined)[];
  private readonly gaps: Gap[] = [];
  private readonly freeIds: number[] = [];

  constructor(private readonly titles: Titles) {
    this.byTitle = Array.from(titles.sizeBytes, () => undefined);
  }

  gap(id: number): Gap {
    return this.gaps[id];
  }

  /** The gap that a viewer who starts at `position` would split. */
  gapAt(title: number, position: number, now: number): Gap {
    let gap = (this.byTitle[title] ??= this.newShowing(title)).trail;
    while (gap.ahead && gap.ahead.position(now) < position - SAME_PLACE) gap = gap.ahead;
    return gap;
  }

  /** An empty gap for a new viewer, just ahead of `behind`. */
  insert(behind: Gap): Gap {
    const gap = this.newGap(behind.showing, false);
    this.link(gap, behind.ahead);
    this.link(behind, gap);
    this.count(gap.showing, 1);
    return gap;
  }

  /** Unlinks a gap. The gap keeps its own links, and its id stays valid until the next gap is created. */
  remove(gap: Gap): void {
    this.link(gap.behind!, gap.ahead);
    this.count(gap.showing, -1);
    this.freeIds.push(gap.id);
  }

  private count(showing: Showing, change: number): void {
    showing.viewers += change;
    this.viewers += change;
    this.blockBytes = this.viewers > 0 ? this.blockBytes + change * showing.bytesPerSecond : 0;
  }

  private link(gap: Gap, ahead: Gap | undefined): void {
    gap.ahead = ahead;
    if (ahead) ahead.behind = gap;
  }

  private newShowing(title: number): Showing {
    const bytesPerSecond = this.titles.bitrateBps[title] / 8;
    const showing = new Showing(title, bytesPerSecond, lengthSeconds(this.titles, title));
    showing.trail = this.newGap(showing, true);
    return showing;
  }

  private newGap(showing: Showing, isTrail: boolean): Gap {
    const gap = new Gap(this.freeIds.pop() ?? this.gaps.length, showing, isTrail);
    return (this.gaps[gap.id] = gap);
  }
}
