import type { Gap } from './gap.js';
import type { RamObserver } from './feed-allocator.js';
import { WindowCache, type WindowContext } from './window-cache.js';
import type { WindowPolicy, WindowView } from './window-policy.js';

const UNHEARD: RamObserver = { played() {}, ramDropped() {}, ramLoad() {} };

/** What a site's memory would be doing under another policy. It trails the real one, and nothing comes of it. */
export class Shadow {
  /** Played from memory so far. */
  hitBytes = 0;
  private readonly clock = { now: 0 };
  private readonly cache: WindowCache;

  constructor(run: WindowContext, capacityBytes: number, policyOf: (view: WindowView) => WindowPolicy) {
    const feeds = { open: () => 0, close() {} };
    const context = { ...run, clock: this.clock, observer: UNHEARD, feeds };
    this.cache = new WindowCache(context, 0, capacityBytes, policyOf);
  }

  /** The viewer of a real gap has just joined. */
  join(gap: Gap, now: number): void {
    const { cache, clock } = this;
    for (;;) {
      const next = Math.max(clock.now, cache.nextEventTime);
      this.hitBytes += cache.memoryBytesPerSecond * (Math.min(next, now) - clock.now);
      clock.now = Math.min(next, now);
      if (next > now) break;
      cache.step();
    }
    cache.join(gap, gap.showing.title, gap.position(now), gap.endPosition);
  }
}
