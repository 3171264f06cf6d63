import type { Clock } from '../base/clock.js';
import { IndexedHeap, NONE } from '../base/indexed-heap.js';
import { POSITION_TOLERANCE } from '../base/intervals.js';
import type { Observer, StageViewer, PlayedInterval, BlockSource } from '../model/observer.js';
import type { ReadLog } from '../model/read-log.js';
import type { Gap } from './gap.js';

/** The events that a site's RAM cache reports. */
export interface RamObserver extends Pick<Observer, 'ramDropped' | 'ramLoad'> {
  played(viewer: StageViewer, interval: PlayedInterval, blockSource: BlockSource): void;
}

export interface FeedContext {
  readonly clock: Clock;
  /** Epoch seconds at which the clock reads 0. */
  readonly origin: number;
  readonly observer: RamObserver;
  readonly feeds: Pick<ReadLog, 'open' | 'close'>;
  readonly feedLimit: number;
}

/**
 * Allocates a site's limited feeds to the viewers who cannot play from memory. A viewer who gets no feed is starved:
 * the playback position advances without video until a feed is free.
 */
export class FeedAllocator {
  feedCount = 0;
  feedBps = 0;
  /** The total rate played from memory. */
  memoryBytesPerSecond = 0;
  /** The gap ids of the starved viewers, earliest request first. */
  private readonly starved = new IndexedHeap();

  constructor(private readonly run: FeedContext) {}

  /** The id of a gap whose viewer can have a feed now, or NONE. */
  get nextInLine(): number {
    return this.feedCount < this.run.feedLimit ? this.starved.top : NONE;
  }

  update(gap: Gap, inMemory: boolean, position: number): void {
    const isFirstInLine = gap.request <= this.starved.topKey;
    const canFeed = gap.blockSource === 'feed' || (isFirstInLine && this.feedCount < this.run.feedLimit);
    const blockSource: BlockSource = inMemory ? 'memory' : canFeed ? 'feed' : 'starved';
    if (blockSource === gap.blockSource) return;
    if (gap.blockSource === 'starved' && position > gap.since + POSITION_TOLERANCE)
      gap.unbrokenSince = position;
    this.end(gap, position);
    gap.blockSource = blockSource;
    if (blockSource === 'memory') this.memoryBytesPerSecond += gap.chain.bytesPerSecond;
    if (blockSource === 'starved') this.starved.set(gap.id, gap.request, 0);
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
    this.run.feeds.close(gap.feed, seconds);
    this.feedBps = --this.feedCount > 0 ? this.feedBps - 8 * chain.bytesPerSecond : 0;
  }
}
