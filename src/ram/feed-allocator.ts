import type { Clock } from '../base/clock.js';
import { IndexedHeap, NONE } from '../base/indexed-heap.js';
import { POSITION_TOLERANCE } from '../base/intervals.js';
import type { Observer, StageViewer, PlayedInterval, BlockSource } from '../model/observer.js';
import type { ReadLog } from '../model/read-log.js';
import type { Gap } from './gap.js';
import type { WindowPolicy } from './window-policy.js';

/** The events that a site's RAM cache reports. */
export interface RamObserver extends Pick<Observer, 'ramDropped' | 'ramLoad'> {
  played(viewer: StageViewer, interval: PlayedInterval, blockSource: BlockSource): void;
}

/** How many feeds a site has, and what happens to a new viewer when all are taken. */
export interface FeedRules {
  readonly feedLimit: number;
  readonly refusesNewcomers: boolean;
}

export interface FeedContext extends FeedRules {
  readonly clock: Clock;
  /** Epoch seconds at which the clock reads 0. */
  readonly origin: number;
  readonly observer: RamObserver;
  readonly feeds: Pick<ReadLog, 'open' | 'close'>;
}

/**
 * Allocates a site's limited feeds to the viewers who cannot play from memory, by the policy's priority and then by who
 * joined first. A higher priority preempts a lower one. If the policy has no priorities, no feed is preempted. A viewer
 * who gets no feed is starved: the playback position advances without video.
 */
export class FeedAllocator {
  feedCount = 0;
  feedBps = 0;
  /** The total rate played from memory. */
  memoryBytesPerSecond = 0;
  /** The gap ids of the starved viewers, with the next to be fed on top. */
  private readonly starved = new IndexedHeap();
  /** The gap ids of the fed viewers, with the next to be preempted on top. Empty if no feed can be preempted. */
  private readonly fed = new IndexedHeap();
  private readonly preempts: boolean;

  constructor(
    private readonly run: FeedContext,
    private readonly policy: Pick<WindowPolicy, 'feedPriority'>,
  ) {
    this.preempts = run.feedLimit < Infinity && policy.feedPriority !== undefined;
  }

  /** Whether a feed is left over after every starved viewer has had one. */
  get hasSpareFeed(): boolean {
    return this.feedCount + this.starved.size < this.run.feedLimit;
  }

  /** The id of a gap whose viewer can have a free feed now, or NONE. */
  get nextInLine(): number {
    return this.feedCount < this.run.feedLimit ? this.starved.top : NONE;
  }

  /** The id of a gap whose viewer must give up a feed to a starved viewer, or NONE. */
  get nextToPreempt(): number {
    const { fed, starved } = this;
    if (fed.size === 0 || starved.size === 0) return NONE;
    return this.precedesStarved(fed.topKey, -fed.topTie) ? NONE : fed.top;
  }

  /** Reads the priority of a fed or starved viewer again. */
  rerank(gap: Gap): void {
    if (this.starved.has(gap.id) || this.fed.has(gap.id)) this.rank(gap);
  }

  /** Sets the viewer's block source. A preempted viewer loses the feed. */
  update(gap: Gap, inMemory: boolean, position: number, isPreempted: boolean): void {
    const blockSource: BlockSource = inMemory
      ? 'memory'
      : !isPreempted && this.canFeed(gap)
        ? 'feed'
        : 'starved';
    if (blockSource === gap.blockSource) return;
    if (gap.blockSource === 'starved' && position > gap.since + POSITION_TOLERANCE)
      gap.unbrokenSince = position;
    this.end(gap, position);
    gap.blockSource = blockSource;
    if (blockSource === 'memory') this.memoryBytesPerSecond += gap.chain.bytesPerSecond;
    else this.rank(gap);
    if (blockSource !== 'feed') return;
    const { feeds, clock, origin } = this.run;
    gap.feed = feeds.open(gap.request, gap.site, gap.chain.title, origin + clock.now, gap.since, gap.viewing);
    this.feedCount++;
    this.feedBps += 8 * gap.chain.bytesPerSecond;
  }

  /** Ends and reports the interval that the viewer has played from the current block source. */
  end(gap: Gap, position: number): void {
    const { blockSource, since, chain } = gap;
    if (!blockSource) return;
    const seconds = Math.max(0, Math.min(position, gap.endPosition) - since);
    if (seconds > 0) {
      const interval = { title: chain.title, startedAt: gap.zero + since, offset: since, seconds };
      this.run.observer.played(gap, interval, blockSource);
    }
    gap.since = since + seconds;
    if (blockSource === 'memory') this.memoryBytesPerSecond -= chain.bytesPerSecond;
    if (blockSource === 'starved') this.starved.delete(gap.id);
    if (blockSource !== 'feed') return;
    this.fed.delete(gap.id);
    this.run.feeds.close(gap.feed, seconds);
    this.feedBps = --this.feedCount > 0 ? this.feedBps - 8 * chain.bytesPerSecond : 0;
  }

  private canFeed(gap: Gap): boolean {
    if (gap.blockSource === 'feed') return true;
    if (this.feedCount >= this.run.feedLimit) return false;
    const { size, top } = this.starved;
    return size === 0 || top === gap.id || this.precedesStarved(this.priorityOf(gap), gap.joinOrder);
  }

  /** Whether a viewer comes before every starved viewer. There must be at least one. */
  private precedesStarved(priority: number, joinOrder: number): boolean {
    const { topKey, topTie } = this.starved;
    return priority > -topKey || (priority === -topKey && joinOrder < topTie);
  }

  private rank(gap: Gap): void {
    if (gap.blockSource === 'starved') this.starved.set(gap.id, -this.priorityOf(gap), gap.joinOrder);
    else if (this.preempts) this.fed.set(gap.id, this.priorityOf(gap), -gap.joinOrder);
  }

  private priorityOf(gap: Gap): number {
    return this.policy.feedPriority?.(gap) ?? 0;
  }
}
