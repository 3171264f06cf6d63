import { READS_PER_REPORT, stages, type Progress } from '../../base/progress.js';
import { ReadLog } from '../../delivery/read-log.js';
import type { Reads } from '../../delivery/reads.js';
import type { Observer } from '../../metrics/observer.js';
import type { Topology } from '../../topology/topology.js';
import { lengthSeconds, type Trace } from '../../trace/trace.js';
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

interface RamTierContext {
  readonly trace: Trace;
  readonly topology: Topology;
  readonly origin: number;
  readonly observer: Observer;
  readonly progress?: Progress;
}

/** The indexes of each site's reads. */
function bySite({ site }: Reads, siteCount: number): Uint32Array[] {
  const counts = new Uint32Array(siteCount);
  for (let index = 0; index < site.length; index++) counts[site[index]]++;
  const indexes = Array.from(counts, (count) => new Uint32Array(count));
  for (let index = site.length - 1; index >= 0; index--) indexes[site[index]][--counts[site[index]]] = index;
  return indexes;
}

function runSite(
  run: RamTierContext,
  plan: WindowPlan,
  viewings: Reads,
  indexes: Uint32Array,
  feeds: ReadLog,
): void {
  const { trace, origin, observer } = run;
  const { titles } = trace;
  const site = viewings.site[indexes[0]];
  const clock = { now: 0 };
  const context = { clock, origin, observer, titles, feeds, feedLimit: plan.feedLimit };
  const cache = new WindowCache(context, site, run.topology.sites[site].ramBytes, (view) =>
    plan.policyOf(view, (policyOf) => new Shadow(context, view.capacityBytes, policyOf)),
  );

  function advanceTo(time: number): void {
    for (let next = cache.nextEventTime; next <= time && next < Infinity; next = cache.nextEventTime) {
      clock.now = Math.max(clock.now, next);
      cache.step();
    }
    clock.now = time;
  }

  for (let done = 0; done < indexes.length; done++) {
    if (done % READS_PER_REPORT === 0) run.progress?.(done / indexes.length);
    const index = indexes[done];
    const request = viewings.request?.[index] ?? index;
    const title = viewings.title[index];
    const wantedAt = viewings.start[index] - origin;
    const viewer = { request, site, askedAt: trace.requests.start[request] - origin, weight: 1 };
    advanceTo(plan.startOf?.(wantedAt) ?? wantedAt);
    if (titles.bitrateBps[title] === 0) {
      feeds.passObject(request, site, title, origin + clock.now);
      continue;
    }
    const offset = viewings.offset?.[index] ?? 0;
    const end = Math.min(lengthSeconds(titles, title), offset + (viewings.duration?.[index] ?? Infinity));
    if (end <= offset) continue;
    if (cache.join(viewer, title, offset, end)) {
      observer.started(viewer, clock.now - wantedAt + (plan.prefillSeconds ?? 0));
    } else {
      observer.played(viewer, { title, startedAt: clock.now, offset, seconds: end - offset }, 'blocked');
    }
  }
  advanceTo(Infinity);
}

/**
 * Serves what it can of the viewings from memory, and returns the feeds that it needs for the rest. Neither later
 * stages nor other sites change what a site's memory does, so each runs alone, which the processor's caches favour.
 */
export function runRamTier(run: RamTierContext, plan: WindowPlan, viewings: Reads): Reads {
  const feeds = new ReadLog(Math.ceil(1.25 * viewings.start.length));
  const sites = bySite(viewings, run.topology.sites.length).filter((indexes) => indexes.length > 0);
  const nextSite = stages(run.progress, sites.length);
  for (const indexes of sites) runSite({ ...run, progress: nextSite() }, plan, viewings, indexes, feeds);
  return feeds.reads();
}
