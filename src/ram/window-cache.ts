import { IndexedHeap, NONE } from '../base/indexed-heap.js';
import {
  appendInterval,
  removeAfter,
  removeBefore,
  totalLength,
  withoutLast,
  POSITION_TOLERANCE,
} from '../base/intervals.js';
import type { StageViewer } from '../model/observer.js';
import type { Titles } from '../trace/trace.js';
import type { Gap } from './gap.js';
import { ViewerChains } from './viewer-chains.js';
import { FeedAllocator, type FeedContext } from './feed-allocator.js';
import type { WindowPolicy, WindowView } from './window-policy.js';

const LEAVES = 0;
const STAYS = 1;

export interface WindowContext extends FeedContext {
  readonly titles: Titles;
}

/**
 * The RAM tier of one site, which caches the intervals between viewers. It does no work per block: a gap is updated
 * only when a viewer joins or leaves, when its viewer enters or leaves a piece in memory, and when the policy or the
 * feed limit acts.
 */
export class WindowCache implements WindowView {
  growthBytes = 0;
  private readonly policy: WindowPolicy;
  private readonly feedAllocator: FeedAllocator;
  private readonly chains: ViewerChains;
  /** Gap ids by the time of their viewer's next event. On a tie, departures come first. */
  private readonly due = new IndexedHeap();
  private heldThen = 0;
  private heldAt = 0;
  private reportedAt = 0;
  private joins = 0;

  constructor(
    private readonly run: WindowContext,
    private readonly site: number,
    readonly capacityBytes: number,
    policyOf: (view: WindowView) => WindowPolicy,
  ) {
    this.chains = new ViewerChains(run.titles);
    this.policy = policyOf(this);
    this.feedAllocator = new FeedAllocator(run, this.policy);
  }

  get limitsFeeds(): boolean {
    return this.run.feedLimit < Infinity;
  }

  get now(): number {
    return this.run.clock.now;
  }

  get heldBytes(): number {
    return this.heldThen + this.growthBytes * (this.now - this.heldAt);
  }

  get blockBytes(): number {
    return this.chains.blockBytes;
  }

  get memoryBytesPerSecond(): number {
    return this.feedAllocator.memoryBytesPerSecond;
  }

  get nextViewerTime(): number {
    return this.due.topKey;
  }

  /** Without viewers nothing grows, so the policy's timers can wait. */
  get nextEventTime(): number {
    return this.chains.viewers === 0 ? Infinity : Math.min(this.due.topKey, this.policy.nextEventTime);
  }

  /** Adds a viewer who starts to play. Returns false if the viewer is blocked, for lack of memory or of a feed. */
  join(viewer: StageViewer, title: number, position: number, endPosition: number): boolean {
    const { now } = this;
    this.reportLoad();
    const behind = this.chains.gapAt(title, position, now);
    if (this.policy.admits?.(behind, position) === false) return false;
    const isFull = this.run.refusesNewcomers && !this.feedAllocator.hasSpareFeed;
    if (isFull && !this.playsFromMemory(behind, position, endPosition)) return false;

    this.includeBuffer(behind);
    behind.stopFilling(now);
    const gap = this.chains.insert(behind);
    gap.viewing = viewer.viewing;
    gap.request = viewer.request;
    gap.site = viewer.site;
    gap.askedAt = viewer.askedAt;
    gap.joinOrder = this.joins++;
    gap.zero = now - position;
    gap.since = position;
    gap.endPosition = endPosition;
    behind.handOver(gap, position);
    gap.unbrokenSince = behind.heldSince(position);
    behind.keeps = true;
    this.refresh(gap);
    this.refresh(behind);
    this.policy.joined(gap);
    this.grantFeeds();
    return true;
  }

  /** Handles the next event. The clock must stand at `nextEventTime`. */
  step(): void {
    this.reportLoad();
    if (this.due.topKey > this.now) this.policy.step();
    else if (this.due.topTie === LEAVES) this.leave(this.chains.gap(this.due.top));
    else this.refresh(this.chains.gap(this.due.top));
    this.grantFeeds();
  }

  keep(gap: Gap): void {
    this.includeBuffer(gap);
    gap.keeps = true;
    this.refresh(gap);
  }

  cut(gap: Gap, position: number): void {
    gap.stopFilling(this.now);
    this.replaceBeyond(gap, position, false);
    gap.keeps = false;
    this.refresh(gap);
  }

  drop(gap: Gap): void {
    const seconds = gap.heldSeconds(this.now);
    this.changeHeld(-seconds * gap.chain.bytesPerSecond, 0);
    if (seconds > 0) this.run.observer.ramDropped(this.site, this.now, seconds);
    gap.pieces.length = 0;
    gap.keeps = false;
    this.refresh(gap);
  }

  trim(gap: Gap, position: number, seconds: number): void {
    gap.pieces = withoutLast(gap.pieces, position, seconds);
    this.changeHeld(-seconds * gap.chain.bytesPerSecond, 0);
    this.run.observer.ramDropped(this.site, this.now, seconds);
    this.refresh(gap);
  }

  feedPriorityChanged(gap: Gap): void {
    this.feedAllocator.rerank(gap);
  }

  /**
   * Whether a newcomer within `gap` would need no feed: memory holds all up to the end of the viewing, or up to a viewer
   * ahead who is receiving video.
   */
  private playsFromMemory(gap: Gap, position: number, endPosition: number): boolean {
    const { ahead } = gap;
    const to =
      ahead && ahead.blockSource !== 'starved' ? Math.min(endPosition, this.bufferStart(ahead)) : endPosition;
    return totalLength(gap.pieces, position, to) >= to - position - POSITION_TOLERANCE;
  }

  /**
   * Reports the load once per instant, before its first event. Between simultaneous events, a feed can open that never
   * carries a block.
   */
  private reportLoad(): void {
    if (this.now === this.reportedAt) return;
    this.reportedAt = this.now;
    const { feedCount, feedBps } = this.feedAllocator;
    this.run.observer.ramLoad(this.site, this.now, feedCount, feedBps, this.policy.usedBytes);
  }

  private leave(gap: Gap): void {
    const { now } = this;
    const behind = gap.behind!;
    this.feedAllocator.end(gap, gap.endPosition);
    this.due.delete(gap.id);
    this.changeHeld(0, -gap.growth * gap.chain.bytesPerSecond);
    this.includeBuffer(behind);
    behind.stopFilling(now);
    gap.stopFilling(now);
    removeBefore(gap.pieces, gap.position(now));
    gap.handOver(behind, 0);
    this.chains.remove(gap);
    behind.keeps = true;
    this.refresh(behind);
    this.policy.left(gap, behind);
  }

  /**
   * Recomputes a gap's state. A starved viewer leaves no blocks for the viewer behind, so the change can propagate
   * along the chain.
   */
  private refresh(first: Gap, isPreempted = false): void {
    for (let gap: Gap | undefined = first; gap; gap = gap.behind) {
      const wasStarved = gap.blockSource === 'starved';
      this.refreshOne(gap, isPreempted && gap === first);
      if (wasStarved === (gap.blockSource === 'starved')) return;
    }
  }

  private refreshOne(gap: Gap, isPreempted: boolean): void {
    const { now } = this;
    const { ahead } = gap;
    const fills = gap.keeps && ahead !== undefined && ahead.blockSource !== 'starved';
    if (!fills) gap.stopFilling(now);
    else if (!gap.isFilling) appendInterval(gap.pieces, ahead.position(now), Infinity);
    let growth = fills ? 1 : 0;
    if (!gap.isTrail) {
      removeBefore(gap.pieces, gap.position(now));
      const { pieces, endPosition } = gap;
      const position = gap.position(now);
      const inMemory = pieces.length > 0 && pieces[0].from <= position + POSITION_TOLERANCE;
      const change = pieces.length === 0 ? Infinity : inMemory ? pieces[0].to : pieces[0].from;
      const leaves = change >= endPosition - POSITION_TOLERANCE;
      if (inMemory) growth--;
      this.feedAllocator.update(gap, inMemory, position, isPreempted);
      this.due.set(
        gap.id,
        Math.max(now, gap.zero + (leaves ? endPosition : change)),
        leaves ? LEAVES : STAYS,
      );
    }
    this.changeHeld(0, (growth - gap.growth) * gap.chain.bytesPerSecond);
    gap.growth = growth;
    this.policy.changed(gap);
  }

  /**
   * Gives starved viewers the free feeds, and then the feeds of viewers with a lower priority. This waits for the last
   * event of an instant, so that every viewer who needs a feed is queued.
   */
  private grantFeeds(): void {
    const { feedAllocator: feeds, chains } = this;
    if (feeds.nextInLine === NONE && feeds.nextToPreempt === NONE) return;
    if (this.nextEventTime <= this.now + POSITION_TOLERANCE) return;
    for (;;) {
      if (feeds.nextInLine !== NONE) this.refresh(chains.gap(feeds.nextInLine));
      else if (feeds.nextToPreempt !== NONE) this.refresh(chains.gap(feeds.nextToPreempt), true);
      else return;
    }
  }

  /** Adds to the gap what the buffer of the viewer ahead holds. */
  private includeBuffer(gap: Gap): void {
    const { ahead } = gap;
    if (!this.policy.bufferSeconds || !ahead || ahead.blockSource === 'starved') return;
    this.replaceBeyond(gap, this.bufferStart(ahead), true);
  }

  /** The first position that the viewer's buffer holds. */
  private bufferStart(viewer: Gap): number {
    return Math.max(viewer.position(this.now) - (this.policy.bufferSeconds ?? 0), viewer.unbrokenSince);
  }

  /** Marks all of the gap beyond `position` as in memory if `holds` is true, and otherwise as absent. */
  private replaceBeyond(gap: Gap, position: number, holds: boolean): void {
    const before = gap.heldSeconds(this.now);
    removeAfter(gap.pieces, position);
    if (holds) appendInterval(gap.pieces, position, Infinity);
    this.changeHeld((gap.heldSeconds(this.now) - before) * gap.chain.bytesPerSecond, 0);
  }

  private changeHeld(bytes: number, growthBytes: number): void {
    this.heldThen = this.heldBytes + bytes;
    this.heldAt = this.now;
    this.growthBytes += growthBytes;
  }
}
