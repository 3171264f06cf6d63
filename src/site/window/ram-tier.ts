import { IndexedHeap } from '../../base/indexed-heap.js';
import type { Progress } from '../../base/progress.js';
import type { Reads } from '../../delivery/reads.js';
import type { Observer } from '../../metrics/observer.js';
import type { Topology } from '../../topology/topology.js';
import type { Trace } from '../../trace/trace.js';
import { ReadLog } from '../../delivery/read-log.js';
import { Shadow } from './shadow.js';
import { WindowCache } from './window-cache.js';
import type { WindowPolicy, WindowView } from './window-policy.js';

/** One policy for the RAM of every site. */
export interface WindowPlan {
  readonly feedLimit: number;
  policyOf(
    view: WindowView,
    shadowOf: (policyOf: (view: WindowView) => WindowPolicy) => Shadow,
  ): WindowPolicy;
  /** When the site starts on a viewing that is asked for at `time`. It must not fall as `time` rises. */
  startOf?(time: number): number;
  /** How much longer the viewer then waits for the picture. */
  readonly prefillSeconds?: number;
}

export interface RamTierContext {
  readonly trace: Trace;
  readonly topology: Topology;
  readonly origin: number;
  readonly observer: Observer;
  readonly progress?: Progress;
}

const READS_PER_REPORT = 8192;

/**
 * Serves what it can of the viewings from memory, and returns the feeds that it needs for the rest. Nothing later in
 * the pipeline changes what it does, so it runs ahead on a clock of its own.
 */
export function runRamTier(run: RamTierContext, plan: WindowPlan, viewings: Reads): Reads {
  const { trace, origin, observer } = run;
  const { titles } = trace;
  const count = viewings.start.length;
  const clock = { now: 0 };
  const feeds = new ReadLog(Math.ceil(1.25 * count));
  const context = { clock, origin, observer, titles, feeds, feedLimit: plan.feedLimit };
  const caches: WindowCache[] = [];
  const due = new IndexedHeap();

  function settle(site: number): void {
    due.set(site, Math.max(clock.now, caches[site].nextEventTime), site);
  }

  function advanceTo(time: number): void {
    while (due.topKey <= time && due.topKey < Infinity) {
      const site = due.top;
      clock.now = due.topKey;
      caches[site].step();
      settle(site);
    }
    clock.now = time;
  }

  for (let index = 0; index < count; index++) {
    const request = viewings.request?.[index] ?? index;
    const site = viewings.site[index];
    const title = viewings.title[index];
    const wantedAt = viewings.start[index] - origin;
    const viewer = { request, site, askedAt: trace.requests.start[request] - origin, weight: 1 };
    advanceTo(plan.startOf?.(wantedAt) ?? wantedAt);
    if (index % READS_PER_REPORT === 0) run.progress?.(index / count);
    if (titles.bitrateBps[title] === 0) {
      // An object has no playback for a window to follow.
      feeds.close(feeds.open(request, site, title, origin + clock.now, 0), Infinity);
      continue;
    }
    const offset = viewings.offset?.[index] ?? 0;
    const length = (8 * titles.sizeBytes[title]) / titles.bitrateBps[title];
    const end = Math.min(length, offset + (viewings.duration?.[index] ?? Infinity));
    if (end <= offset) continue;
    caches[site] ??= new WindowCache(context, site, run.topology.sites[site].ramBytes, (view) =>
      plan.policyOf(view, (policyOf) => new Shadow(context, view.capacityBytes, policyOf)),
    );
    if (caches[site].join(viewer, title, offset, end)) {
      observer.started(viewer, clock.now - wantedAt + (plan.prefillSeconds ?? 0));
    } else {
      observer.played(viewer, { title, startedAt: clock.now, offset, seconds: end - offset }, 'blocked');
    }
    settle(site);
  }
  advanceTo(Infinity);
  return feeds.reads();
}
