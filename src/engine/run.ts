import type { Clock } from '../base/clock.js';
import { READS_PER_REPORT, stages, type Progress } from '../base/progress.js';
import { MINUTE } from '../base/quantity.js';
import { randomStream } from '../base/random.js';
import type { HarmReporter, StageOutput } from '../model/dependents.js';
import { multicast } from '../delivery/multicast.js';
import type { DeliveryObserver } from '../delivery/observer.js';
import { resolveDelivery } from '../delivery/options.js';
import { unicast } from '../delivery/unicast.js';
import { Calendar } from '../model/calendar.js';
import { DeliveryRecorder } from '../metrics/delivery-recorder.js';
import { notesOn } from './notes.js';
import { teeObserver, type Observer, type Viewer } from '../model/observer.js';
import { Recorder } from '../metrics/recorder.js';
import type { RunResult } from '../metrics/result.js';
import { tablesOf } from '../metrics/tables.js';
import { withGuaranteedHits } from '../policies/cc/guaranteed-hits.js';
import type { Plugin } from '../policies/plugin.js';
import type { Future } from '../policies/policy.js';
import { cannotBeUpstream, isUpstream, sitePolicies } from '../policies/site-policies.js';
import { prefetchSeconds, resolvePolicy, type ResolvedPolicy } from '../policies/spec.js';
import { workDays } from '../metrics/hardware/work-days.js';
import { WorkMeter } from '../metrics/hardware/work-meter.js';
import { Arrivals } from '../site/arrivals.js';
import { Playback } from '../site/playback.js';
import { Units } from '../model/units.js';
import { runRamTier } from '../ram/ram-tier.js';
import { assignSites } from '../model/assign-sites.js';
import { usualRequests } from '../trace/import/anomalies.js';
import { cachesOf } from '../topology/topology.js';
import { sampleShare } from '../trace/sample.js';
import { libraryBytes, type Trace } from '../trace/trace.js';
import { withWhatIfs } from '../trace/what-ifs.js';
import type { RunConfig } from '../model/config.js';
import { Engine } from './engine.js';
import { replayObjects } from './one-cache/object-replay.js';
import { scheduleOutages } from './outages.js';
import { Placement, releasedBy } from './placement.js';
import { Prefetcher } from './prefetcher.js';
import { repeated, shiftMinutes, type Replay } from './repeat.js';
import { RunState } from './run-state.js';

/** The inputs of a run that are not part of its stored configuration. */
export interface RunExtras {
  plugins?: readonly Plugin[];
  /** Creates an extra observer of the run's events. The times in `config` are on the run's clock. */
  observe?: (clock: Clock, units: Units, config: RunConfig) => Partial<Observer>;
  observeDelivery?: Partial<DeliveryObserver>;
  /** The result of `withWhatIfs` for this trace and configuration, if the caller has it already. */
  whatIfTrace?: Trace;
}

/** What every stage of a run is given. */
interface Run extends Replay {
  /** The user's trace, with the what-ifs applied. Under `--warmup repeat`, `trace` holds two copies of it. */
  readonly original: Trace;
  readonly policy: ResolvedPolicy;
  /** By site: its own policy, or else the run's. */
  readonly policies: readonly ResolvedPolicy[];
  readonly calendar: Calendar;
  readonly askedAt: (request: number) => number;
  readonly clock: { now: number };
  readonly units: Units;
  /** Undefined if the run models no hardware. */
  readonly work: WorkMeter | undefined;
  readonly recorder: Recorder;
  readonly observer: Observer;
}

function setUp(original: Trace, replay: Replay, { plugins, observe }: RunExtras): Run {
  const { trace, config, leadSeconds } = replay;
  const policy = resolvePolicy(config.resolvedPolicy, plugins);
  const policies = sitePolicies(config.topology, policy, plugins);
  const { start } = trace.requests;
  const { sites } = config.topology;
  const calendar = new Calendar(original, leadSeconds);
  const { origin } = calendar;
  const clock = { now: 0 };
  const units = new Units(trace.titles, policy.values.chunk);
  const work = config.hardware.isOff
    ? undefined
    : new WorkMeter({
        clock,
        units,
        sites,
        days: workDays(calendar, start, config.warmupSeconds, sites.length),
        updates: policies.map(({ definition }) => definition.updates ?? ['unit-on-read']),
        profile: config.hardware,
        hasRamTier: policy.ram !== undefined,
        sharesStreams: resolveDelivery(config.delivery).merging !== undefined,
      });
  const recorder = new Recorder({ clock, calendar, config, units, work }, start.length);
  const observer = observe ? teeObserver<Observer>(recorder, observe(clock, units, config)) : recorder;
  const askedAt = (request: number): number => start[request] - origin;
  return { ...replay, original, policy, policies, calendar, askedAt, clock, units, work, recorder, observer };
}

/** Turns the requests into reads of the VHOs' caches. */
function runDelivery(run: Run, extras: RunExtras, nextStage: () => Progress): StageOutput {
  const { trace, site, config, units, askedAt, observer } = run;
  const { merging } = resolveDelivery(config.delivery);
  const viewerOf = (request: number): Viewer => ({
    request,
    site: site[request],
    askedAt: askedAt(request),
    weight: 1,
  });
  const reportHarm: HarmReporter = (request, { harm, lag }) => observer.harmed(viewerOf(request), harm, lag);
  if (!merging) return { reads: unicast(trace, site), reportHarm };

  function cutOff(request: number, seconds: number): void {
    const bytes = Math.round(seconds * units.bytesPerSecond[trace.requests.title[request]]);
    observer.skipped(viewerOf(request), bytes, run.policy.ram ? Math.ceil(seconds) : 1);
    observer.harmed(viewerOf(request), 'failed', 0);
  }

  const counter = new DeliveryRecorder(run.recorder.counters, askedAt);
  return multicast(
    {
      trace,
      site,
      origin: run.calendar.origin,
      outages: config.outages,
      reportHarm,
      cutOff,
      watched: (vho, from, to, viewers) => run.work?.watched(vho, from, to, viewers),
      observer: extras.observeDelivery
        ? teeObserver<DeliveryObserver>(counter, extras.observeDelivery)
        : counter,
      random: randomStream(config.seed, 'patience'),
      progress: nextStage(),
    },
    merging,
  );
}

/** Starts each policy that some cache runs, once for all its sites. */
function startPolicies(run: Run, state: RunState, future: Future): void {
  const { trace, calendar, askedAt, work, policies } = run;
  const { topology } = run.config;
  const { source } = run.policy.values;
  const lastRequest = askedAt(trace.requests.start.length - 1);
  const caches = cachesOf(topology);
  for (const policy of new Set(caches.map((site) => policies[site]))) {
    const { definition, values, fill } = policy;
    const sites = caches.filter((site) => policies[site] === policy);
    const vsoView = new Placement(state, calendar, lastRequest, {
      name: definition.name,
      sites,
      fill,
      future: definition.offline ? future : undefined,
      isReleased: releasedBy(state.clock, future),
    });
    const policyOf = definition.start(values, vsoView);
    if (definition.updates?.includes('library-each-epoch')) {
      const charge = (): void => work?.epochBegan([state.sources.vso, ...sites]);
      if (fill) vsoView.nightly(charge);
      else vsoView.every(Number(values.epoch) * MINUTE, charge);
    }
    for (const site of sites) {
      const cache = state.caches[site];
      const isMeasured = run.policy.values['guaranteed-hits'] && topology.sites[site].role === 'vho';
      cache.setPolicy(isMeasured ? (view) => withGuaranteedHits(policyOf(view), view) : policyOf);
      // Whether a plug-in follows viewers is known only once it has been created.
      const followsViewers = 'viewerJoined' in cache.policy || 'viewerLeft' in cache.policy;
      if (followsViewers && isUpstream(topology, site, source))
        throw cannotBeUpstream(
          definition.name + (isMeasured ? ' with guaranteed-hits=on' : ''),
          topology,
          site,
          source,
        );
    }
  }
}

function prefetcherOf(run: Run, state: RunState, future: Future): Prefetcher | undefined {
  const seconds = prefetchSeconds(run.policy);
  if (seconds === undefined) return undefined;
  const lastRequest = run.askedAt(run.trace.requests.start.length - 1);
  // A prefetch is needed within the hour, so its placement has no fill window, whatever the policy's has.
  const placement = new Placement(state, run.calendar, lastRequest, {
    name: 'prefetch',
    sites: state.vhos,
    isReleased: releasedBy(state.clock, future),
  });
  return new Prefetcher(state, placement, future.reads, seconds);
}

/** Plays the reads against the SSD caches and the network, until the network has drained. */
function runSsdTier(run: Run, { reads, reportHarm }: StageOutput, progress: Progress): void {
  const { config, calendar, clock, units, askedAt, work, observer, leadSeconds } = run;
  const { definition, values, ram } = run.policy;
  const { origin } = calendar;
  const { bufferSeconds } = config;
  const countsBlocks = ram !== undefined;
  const stage = {
    clock,
    units,
    work,
    observer,
    reads,
    origin,
    askedAt,
    countsBlocks,
    bufferSeconds,
    reportHarm,
  };
  const state = new RunState(stage, config, values, {
    down: values.copy === 'down' && !('copy' in definition.options),
    inTransit: run.policies.some((policy) => policy.definition.copiesInTransit),
  });
  // An extra observer must see every read, and so must the counts of blocks and of prefetched bytes.
  const needsEachRead =
    observer !== run.recorder || countsBlocks || prefetchSeconds(run.policy) !== undefined;
  const hitCounter = needsEachRead ? undefined : run.recorder;
  const { caches, losses, network, timers, warmupSeconds } = state;
  const playback = new Playback(stage, caches, losses, hitCounter);
  const readMeters = (since: number): void => state.readMeters(since);
  const engine = new Engine({ clock, network, timers, playback, warmupSeconds, readMeters });
  const arrivals = new Arrivals(stage, caches, playback, engine, hitCounter);
  scheduleOutages(state, arrivals, config);
  const future: Future = {
    trace: run.original,
    reads,
    timeOfRead: (read) => reads.start[read] - origin,
    timeInTrace: (time) => origin + time + (time < leadSeconds ? leadSeconds : 0),
    onEarlyEnd: (listener) => void losses.listeners.push(listener),
  };
  startPolicies(run, state, future);

  const prefetcher = prefetcherOf(run, state, future);
  if (prefetcher) arrivals.onBegin = (read) => prefetcher.viewingBegan(read);
  const { length } = reads.start;
  for (let read = 0, nextReport = 0; read < length; read = arrivals.playFrom(read)) {
    if (read < nextReport) continue;
    progress(read / length);
    nextReport += READS_PER_REPORT;
  }
  // A viewer who plays from the cache has no event to keep the run going, but can still be hit by a site failure.
  const shutdowns = config.outages.filter(({ kind, from }) => kind === 'site' && from < arrivals.endsBy);
  const lastShutdown = Math.max(...shutdowns.map(({ from }) => from));
  if (lastShutdown > clock.now) engine.advanceTo(lastShutdown);
  engine.advanceTo(Infinity);
  state.checkInvariants();
}

/**
 * Replays a trace under one policy, in up to three passes: delivery to homes, the RAM tier, and the SSD tier with the
 * network. Each pass has its own clock, and its output is the reads of the next. The configuration's what-ifs are
 * applied to the trace first.
 */
export function runSimulation(
  logged: Trace,
  config: RunConfig,
  progress?: Progress,
  extras: RunExtras = {},
): RunResult {
  const { topology, seed } = config;
  const trace = extras.whatIfTrace ?? withWhatIfs(logged, config);
  const calendar = new Calendar(trace);
  const { origin } = calendar;
  const { site, notes } = assignSites(trace.requests, topology, randomStream(seed, 'sites'));
  const once = { trace, site, config, leadSeconds: 0 };
  const run = setUp(trace, config.warmupRepeat ? repeated(once, origin) : once, extras);
  const { askedAt, recorder, observer } = run;
  const { ram, definition: policy } = run.policy;
  const { merging } = resolveDelivery(config.delivery);
  const nextStage = stages(progress, 1 + (merging ? 1 : 0) + (ram ? 1 : 0));

  // With a repeat, the measured pass is the second.
  const usual = usualRequests(trace.requests).map((request) => request + run.site.length - site.length);
  const played = {
    count: run.site.length,
    start: run.trace.requests.start,
    askedAt,
    origin: run.calendar.origin,
    usual,
    measuredCount: site.length,
  };
  recorder.requested(played.start, run.site);
  let output = runDelivery(run, extras, nextStage);
  if (ram) {
    const plan = {
      ...ram.definition.plan(ram.values),
      feedLimit: ram.values.feeds ?? Infinity,
      refusesNewcomers: ram.values.newcomers === 'refuse',
    };
    const context = {
      ...run.config,
      trace: run.trace,
      origin: played.origin,
      observer,
      progress: nextStage(),
    };
    output = runRamTier(context, plan, output);
  }
  const ssdProgress = nextStage();
  // An observer must see every event. A plug-in could ask about the network at any time, and must not be started twice.
  const mayBypass = !extras.observe && !extras.plugins?.length;
  if (!(mayBypass && replayObjects(run, output.reads, played.origin, ssdProgress)))
    runSsdTier(run, output, ssdProgress);

  const tables = tablesOf(run.config, recorder, run.work?.finish(), played);
  shiftMinutes(tables.linkMinutes, run.leadSeconds);
  const facts = {
    config,
    policy,
    source: run.policy.values.source,
    needsHistory: cachesOf(topology).some((cache) => run.policies[cache].definition.needsHistory),
    writeBudgets: run.policies.map(({ definition, values }) => definition.writeBudget?.(values) ?? Infinity),
    hasFill: run.policies.some(({ fill }) => fill),
    requestCount: site.length,
    firstDay: calendar.dayAt(trace.requests.start[usualRequests(trace.requests)[0]] - origin).from,
    lastRequest: trace.requests.start.at(-1)! - origin,
    libraryBytes: libraryBytes(trace),
    sampleShare: sampleShare(trace),
    timezone: trace.timezone,
    prefetches: prefetchSeconds(run.policy) !== undefined,
    hasSeries: trace.titles.series !== undefined,
  };
  return { config, origin, ...tables, notes: [...notes, ...notesOn({ ...tables, ...facts })] };
}
