import type { Clock } from '../base/clock.js';
import { READS_PER_REPORT, stages, type Progress } from '../base/progress.js';
import { MINUTE } from '../base/quantity.js';
import { randomStream } from '../base/random.js';
import { multicast } from '../delivery/multicast.js';
import type { DeliveryObserver } from '../delivery/observer.js';
import { resolveDelivery } from '../delivery/options.js';
import type { Reads } from '../delivery/reads.js';
import { unicast } from '../delivery/unicast.js';
import { Calendar } from '../metrics/calendar.js';
import { DeliveryRecorder } from '../metrics/delivery-recorder.js';
import { notesOn } from '../metrics/notes.js';
import { alongside, type Observer } from '../metrics/observer.js';
import { Recorder } from '../metrics/recorder.js';
import type { RunResult } from '../metrics/result.js';
import { tablesOf } from '../metrics/tables.js';
import type { Plugin } from '../policies/plugin.js';
import { resolvePolicy, type ResolvedPolicy } from '../policies/spec.js';
import { workDays } from '../site/hardware/work-days.js';
import { WorkMeter } from '../site/hardware/work-meter.js';
import { Playback } from '../site/playback.js';
import { Units } from '../site/units.js';
import { runRamTier } from '../site/window/ram-tier.js';
import { assignSites } from '../topology/assign-sites.js';
import { sampleShare } from '../trace/sample.js';
import { libraryBytes, type Trace } from '../trace/trace.js';
import type { RunConfig } from './config.js';
import { Engine } from './engine.js';
import { scheduleOutages } from './outages.js';
import { Placement } from './placement.js';
import { World } from './world.js';

interface RunExtras {
  plugins?: readonly Plugin[];
  /** Makes a further observer of the run's events. */
  observe?: (clock: Clock, units: Units) => Partial<Observer>;
  observeDelivery?: Partial<DeliveryObserver>;
}

/** What every stage of a run is given. */
interface Run {
  readonly trace: Trace;
  readonly config: RunConfig;
  readonly policy: ResolvedPolicy;
  readonly calendar: Calendar;
  readonly askedAt: (request: number) => number;
  readonly clock: { now: number };
  readonly units: Units;
  readonly work: WorkMeter;
  readonly recorder: Recorder;
  readonly observer: Observer;
}

function setUp(trace: Trace, config: RunConfig, { plugins, observe }: RunExtras): Run {
  const policy = resolvePolicy(config.resolvedPolicy, plugins);
  const { start } = trace.requests;
  const { sites } = config.topology;
  const calendar = new Calendar(trace);
  const { origin } = calendar;
  const clock = { now: 0 };
  const units = new Units(trace.titles, policy.values.chunk);
  const work = new WorkMeter({
    clock,
    units,
    sites,
    days: workDays(calendar, start, config.warmupSeconds, sites.length),
    updates: policy.definition.updates ?? ['unit-on-read'],
    profile: config.hardware,
    hasRamTier: policy.ram !== undefined,
  });
  const recorder = new Recorder({ clock, calendar, config, units, work }, start.length);
  const observer = observe ? alongside<Observer>(recorder, observe(clock, units)) : recorder;
  const askedAt = (request: number): number => start[request] - origin;
  return { trace, config, policy, calendar, askedAt, clock, units, work, recorder, observer };
}

/** Plays the reads against the SSD caches and the network, until that has drained. */
function runSsdTier(run: Run, reads: Reads, progress: Progress): void {
  const { trace, config, calendar, clock, units, askedAt, work } = run;
  const { definition, values, ram } = run.policy;
  const world = new World(clock, units, run.observer, config, values);
  scheduleOutages(world, config.topology, config.outages);
  const lastRequest = askedAt(trace.requests.start.length - 1);
  const headend = new Placement(
    world,
    calendar,
    lastRequest,
    definition.offline ? { trace, reads } : undefined,
  );
  const policyOf = definition.start(values, headend);
  if (definition.updates?.includes('library-each-epoch')) {
    headend.every(Number(values.epoch) * MINUTE, () => work.epochBegan());
  }
  for (const site of world.vhos) world.caches[site].govern(policyOf);

  const playback = new Playback(
    { clock, units, work, askedAt, countsBlocks: ram !== undefined },
    reads,
    world.caches,
  );
  const { network, timers, warmupSeconds } = world;
  const readMeters = (since: number): void => world.readMeters(since);
  const engine = new Engine({ clock, network, timers, playback, warmupSeconds, readMeters });
  const { start } = reads;
  for (let read = 0; read < start.length; read++) {
    engine.advanceTo(start[read] - calendar.origin);
    playback.begin(read);
    if (read % READS_PER_REPORT === 0) progress(read / start.length);
  }
  engine.advanceTo(Infinity);
  world.checkInvariants();
}

/** Replays a trace under one policy. What one stage cannot serve becomes the reads of the next. */
export function runSimulation(
  trace: Trace,
  config: RunConfig,
  progress?: Progress,
  extras: RunExtras = {},
): RunResult {
  const run = setUp(trace, config, extras);
  const { askedAt, recorder, observer } = run;
  const { origin } = run.calendar;
  const { topology, seed } = config;
  const { ram, definition: policy } = run.policy;
  const { merging } = resolveDelivery(config.delivery);
  const nextStage = stages(progress, 1 + (merging ? 1 : 0) + (ram ? 1 : 0));

  const { site, notes } = assignSites(trace.requests, topology, randomStream(seed, 'sites'));
  for (let request = 0; request < site.length; request++) observer.requested(site[request], askedAt(request));

  let reads: Reads;
  if (merging) {
    const counter = new DeliveryRecorder(recorder.ledger, askedAt);
    const observer = extras.observeDelivery
      ? alongside<DeliveryObserver>(counter, extras.observeDelivery)
      : counter;
    reads = multicast(
      { trace, site, origin, observer, random: randomStream(seed, 'patience'), progress: nextStage() },
      merging,
    );
  } else {
    reads = unicast(trace, site);
  }
  if (ram) {
    const plan = { ...ram.definition.plan(ram.values), feedLimit: ram.values.feeds ?? Infinity };
    reads = runRamTier({ trace, topology, origin, observer, progress: nextStage() }, plan, reads);
  }
  runSsdTier(run, reads, nextStage());

  const lastRequest = askedAt(site.length - 1);
  const tables = tablesOf(config, recorder, run.work.finish(), askedAt(0), lastRequest);
  const facts = {
    config,
    policy,
    requestCount: site.length,
    lastRequest,
    libraryBytes: libraryBytes(trace),
    sampleShare: sampleShare(trace),
  };
  return { config, origin, ...tables, notes: [...notes, ...notesOn({ ...tables, ...facts })] };
}
