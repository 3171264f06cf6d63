import type { Gap } from './gap.js';
import type { RamObserver } from './feed-allocator.js';
import { WindowCache, type WindowContext } from './window-cache.js';
import type { WindowPolicy, WindowView } from './window-policy.js';

const NULL_OBSERVER: RamObserver = { played() {}, ramDropped() {}, ramLoad() {} };

/** A shadow cache: simulates a site's RAM under another policy on the same viewers, only to count the hits. */
export class Shadow {
  /** The bytes played from memory so far. */
  hitBytes = 0;
  private readonly clock = { now: 0 };
  private readonly cache: WindowCache;

  constructor(run: WindowContext, capacityBytes: number, policyOf: (view: WindowView) => WindowPolicy) {
    const feeds = { open: () => 0, close() {} };
    const context = { ...run, clock: this.clock, observer: NULL_OBSERVER, feeds };
    this.cache = new WindowCache(context, 0, capacityBytes, policyOf);
  }

  /** Advances the shadow cache to `now`, and adds the viewer who has just joined the real cache. */
  join(gap: Gap, now: number): void {
    const { cache, clock } = this;
    for (;;) {
      const next = Math.max(clock.now, cache.nextEventTime);
      this.hitBytes += cache.memoryBytesPerSecond * (Math.min(next, now) - clock.now);
      clock.now = Math.min(next, now);
      if (next > now) break;
      cache.step();
    }
    cache.join(gap, gap.chain.title, gap.position(now), gap.endPosition);
  }
}
