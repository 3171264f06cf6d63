import { POSITION_TOLERANCE } from '../base/intervals.js';
import { READS_PER_REPORT, stages, type Progress } from '../base/progress.js';
import type { HarmReporter, StageOutput } from '../model/dependents.js';
import { ReadLog, type LoggedReads } from '../model/read-log.js';
import { durationOf, offsetOf, type Reads } from '../model/reads.js';
import { isUnderflow, type Observer, type StageViewer } from '../model/observer.js';
import { nextDowntime, type Outage } from '../topology/failures.js';
import type { Topology } from '../topology/topology.js';
import { lengthSeconds, type Trace } from '../trace/trace.js';
import { Followers } from './followers.js';
import { Shadow } from './shadow.js';
import type { FeedRules, RamObserver } from './feed-allocator.js';
import { WindowCache } from './window-cache.js';
import type { WindowPolicy, WindowView } from './window-policy.js';

/** A RAM policy with its options resolved, as applied at every site. */
export interface WindowPlan extends FeedRules {
  policyOf(
    view: WindowView,
    shadowOf: (policyOf: (view: WindowView) => WindowPolicy) => Shadow,
  ): WindowPolicy;
  /** When the site starts a viewing that is requested at `time`. The function must be non-decreasing. */
  startOf?(time: number): number;
  /** The further start-up delay while the viewer's buffer fills. */
  readonly prefillSeconds?: number;
}

interface RamTierContext {
  readonly trace: Trace;
  readonly topology: Topology;
  readonly outages: readonly Outage[];
  readonly bufferSeconds: number;
  readonly origin: number;
  readonly observer: Observer;
  readonly progress?: Progress;
}

/** A site's RAM cache, from when the site comes up until it next goes down. */
interface Memory {
  readonly cache: WindowCache;
  readonly lostAt: number;
  advanceTo(time: number): void;
}

/** The indexes of each site's reads. */
function bySite({ site }: Reads, siteCount: number): Uint32Array[] {
  const counts = new Uint32Array(siteCount);
  for (let index = 0; index < site.length; index++) counts[site[index]]++;
  const indexes = Array.from(counts, (count) => new Uint32Array(count));
  for (let index = site.length - 1; index >= 0; index--) indexes[site[index]][--counts[site[index]]] = index;
  return indexes;
}

/** The RAM tier of every site, over one run. */
class RamTier {
  readonly feeds: ReadLog;
  private readonly viewings: Reads;
  private readonly followers: Followers;
  private readonly observer: RamObserver;

  constructor(
    private readonly run: RamTierContext,
    private readonly plan: WindowPlan,
    private readonly upstream: StageOutput,
  ) {
    const { observer } = run;
    this.viewings = upstream.reads;
    this.feeds = new ReadLog(Math.ceil(1.25 * this.viewings.start.length));
    this.followers = new Followers(this.viewings, run.origin);
    this.observer = {
      ramDropped: (site, time, blocks) => observer.ramDropped(site, time, blocks),
      ramLoad: (site, time, feeds, feedBps, usedBytes) =>
        observer.ramLoad(site, time, feeds, feedBps, usedBytes),
      played: (viewer, interval, blockSource) => {
        const { offset: from, seconds } = interval;
        observer.played(viewer, interval, blockSource);
        if (blockSource === 'memory') this.followers.playedFromMemory(viewer.viewing, interval);
        else if (blockSource !== 'feed')
          upstream.reportHarm(viewer.viewing, { harm: 'failed', from, to: from + seconds, lag: 0 });
      },
    };
  }

  /** Plays the viewings of one site, given by their indexes. A site that goes down comes back with empty memory. */
  runSite(indexes: Uint32Array, progress: Progress): void {
    const { viewings, plan, observer } = this;
    const { trace, origin, outages } = this.run;
    const { titles } = trace;
    const site = viewings.site[indexes[0]];
    let memory: Memory | undefined;
    for (let done = 0; done < indexes.length; done++) {
      if (done % READS_PER_REPORT === 0) progress(done / indexes.length);
      const index = indexes[done];
      const viewer = this.viewerOf(index);
      const title = viewings.title[index];
      const wantedAt = viewings.start[index] - origin;
      const now = plan.startOf?.(wantedAt) ?? wantedAt;
      const downAt = nextDowntime(outages, site, wantedAt);
      if (now < downAt && memory?.lostAt !== downAt) {
        memory?.advanceTo(Infinity);
        memory = this.emptyMemory(site, downAt);
      }
      if (now < downAt) memory!.advanceTo(now);
      if (titles.bitrateBps[title] === 0) {
        this.feeds.passObject(viewer.request, site, title, origin + now, index);
        continue;
      }
      const offset = offsetOf(viewings, index);
      const end = Math.min(lengthSeconds(titles, title), offset + durationOf(viewings, index));
      if (end <= offset) continue;
      const stop =
        end - offset <= downAt - now + POSITION_TOLERANCE ? end : offset + Math.max(0, downAt - now);
      if (now >= downAt) {
        observer.played(viewer, { title, startedAt: now, offset, seconds: end - offset }, 'down');
      } else if (memory!.cache.join(viewer, title, offset, stop)) {
        this.run.observer.started(viewer, now - wantedAt + (plan.prefillSeconds ?? 0));
        if (stop < end)
          observer.played(viewer, { title, startedAt: downAt, offset: stop, seconds: end - stop }, 'down');
      } else {
        observer.played(viewer, { title, startedAt: now, offset, seconds: end - offset }, 'blocked');
      }
    }
    memory?.advanceTo(Infinity);
  }

  /** Returns a callback that passes harm to a feed on to the feed's own viewer and to its followers. */
  harmReporter(feeds: LoggedReads): HarmReporter {
    const { upstream, followers } = this;
    const { observer, bufferSeconds } = this.run;
    return (feed, impairment) => {
      upstream.reportHarm(feeds.tag[feed], impairment);
      followers.forEach(feeds, feed, impairment, (viewing, part, startedAt) => {
        const { harm, from, to, lag } = part;
        const viewer = this.viewerOf(viewing);
        if (harm !== 'stalled')
          observer.playLost(viewer, {
            title: feeds.title[feed],
            startedAt,
            offset: from,
            seconds: to - from,
          });
        else if (isUnderflow(lag, bufferSeconds))
          observer.lagged(
            { ...viewer, weight: Math.ceil(to - POSITION_TOLERANCE) - Math.ceil(from - POSITION_TOLERANCE) },
            lag,
          );
        upstream.reportHarm(viewing, part);
      });
    };
  }

  private viewerOf(viewing: number): StageViewer {
    const { trace, origin } = this.run;
    const request = this.viewings.request?.[viewing] ?? viewing;
    const askedAt = trace.requests.start[request] - origin;
    return { viewing, request, site: this.viewings.site[viewing], askedAt, weight: 1 };
  }

  private emptyMemory(site: number, lostAt: number): Memory {
    const { plan, observer, feeds } = this;
    const { trace, origin, topology } = this.run;
    const clock = { now: 0 };
    const { feedLimit, refusesNewcomers } = plan;
    const context = { clock, origin, observer, titles: trace.titles, feeds, feedLimit, refusesNewcomers };
    const cache = new WindowCache(context, site, topology.sites[site].ramBytes, (view) =>
      plan.policyOf(view, (policyOf) => new Shadow(context, view.capacityBytes, policyOf)),
    );

    function advanceTo(time: number): void {
      for (let next = cache.nextEventTime; next <= time && next < Infinity; next = cache.nextEventTime) {
        clock.now = Math.max(clock.now, next);
        cache.step();
      }
      clock.now = time;
    }

    return { cache, lostAt, advanceTo };
  }
}

/**
 * Runs the RAM tier: serves viewings from memory where possible, and returns the feeds that the SSD tier must serve. A
 * site's RAM depends on no other site or later stage, so the sites run one at a time, which suits the processor's
 * caches.
 */
export function runRamTier(run: RamTierContext, plan: WindowPlan, upstream: StageOutput): StageOutput {
  const tier = new RamTier(run, plan, upstream);
  const sites = bySite(upstream.reads, run.topology.sites.length).filter((indexes) => indexes.length > 0);
  const nextSite = stages(run.progress, sites.length);
  for (const indexes of sites) tier.runSite(indexes, nextSite());
  const reads = tier.feeds.reads();
  return { reads, reportHarm: tier.harmReporter(reads) };
}
