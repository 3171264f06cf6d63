import type { Clock } from '../base/clock.js';
import type { Progress } from '../base/progress.js';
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
import { resolvePolicy } from '../policies/spec.js';
import { workDays } from '../site/hardware/work-days.js';
import { WorkMeter } from '../site/hardware/work-meter.js';
import { Playback } from '../site/playback.js';
import { Units } from '../site/units.js';
import { runRamTier } from '../site/window/ram-tier.js';
import { assignSites } from '../topology/assign-sites.js';
import { libraryBytes, type Trace } from '../trace/trace.js';
import type { RunConfig } from './config.js';
import { Engine } from './engine.js';
import { scheduleOutages } from './outages.js';
import { Placement } from './placement.js';
import { World } from './world.js';

export interface RunExtras {
  plugins?: readonly Plugin[];
  /** Makes a further observer of the run's events. */
  observe?: (clock: Clock, units: Units) => Partial<Observer>;
  observeDelivery?: Partial<DeliveryObserver>;
}

const READS_PER_REPORT = 8192;

/** Hands out an equal part of the progress to each of `count` stages in turn. */
function stages(progress: Progress | undefined, count: number): () => Progress {
  let begun = 0;
  return () => {
    const stage = begun++;
    return (done) => progress?.((stage + done) / count);
  };
}

/** Plays the reads against the SSD caches and the network, until that has drained. */
function replayReads(
  world: World,
  playback: Playback,
  work: WorkMeter,
  { start: starts, site, title, offset, duration }: Reads,
  origin: number,
  progress?: Progress,
): void {
  const { clock, network, timers, warmupSeconds } = world;
  const readMeters = (since: number): void => world.readMeters(since);
  const engine = new Engine({ clock, network, timers, playback, warmupSeconds, readMeters });
  for (let read = 0; read < starts.length; read++) {
    engine.advanceTo(starts[read] - origin);
    work.joined(site[read], title[read], offset?.[read] ?? 0, duration?.[read] ?? Infinity);
    playback.begin(read);
    if (read % READS_PER_REPORT === 0) progress?.(read / starts.length);
  }
  engine.advanceTo(Infinity);
  world.checkInvariants();
}

/** Replays a trace under one policy: requests, then delivery, the RAM tier, the SSD tier and the network. */
export function runSimulation(
  trace: Trace,
  config: RunConfig,
  progress?: Progress,
  { plugins, observe, observeDelivery }: RunExtras = {},
): RunResult {
  const { definition: policy, values, ram } = resolvePolicy(config.resolvedPolicy, plugins);
  const { topology } = config;
  const { start } = trace.requests;
  const calendar = new Calendar(trace);
  const { origin } = calendar;
  const askedAt = (request: number): number => start[request] - origin;
  const lastRequest = askedAt(start.length - 1);

  const clock = { now: 0 };
  const units = new Units(trace.titles, values.chunk);
  const { sites } = topology;
  const { updates = ['unit-on-read'] } = policy;
  const days = workDays(calendar, start, config.warmupSeconds, sites.length);
  const work = new WorkMeter({
    clock,
    units,
    sites,
    days,
    updates,
    profile: config.hardware,
    hasRamTier: !!ram,
  });
  const recorder = new Recorder({ clock, calendar, config, units, work }, start.length);
  const observer = observe ? alongside<Observer>(recorder, observe(clock, units)) : recorder;

  const assigned = assignSites(trace.requests, topology, randomStream(config.seed, 'sites'));
  assigned.site.forEach((site, request) => observer.requested(site, askedAt(request)));
  const { site } = assigned;
  const { name: scheme, merging } = resolveDelivery(config.delivery);
  const nextStage = stages(progress, 1 + Number(scheme !== 'unicast') + Number(ram !== undefined));
  let reads: Reads;
  if (scheme === 'unicast') {
    reads = unicast(trace, site);
  } else {
    const random = randomStream(config.seed, 'patience');
    const deliveries = new DeliveryRecorder(recorder.ledger, askedAt);
    const run = { trace, site, origin, random, progress: nextStage() };
    reads = multicast(
      {
        ...run,
        observer: observeDelivery ? alongside<DeliveryObserver>(deliveries, observeDelivery) : deliveries,
      },
      scheme,
      merging!,
    );
  }

  if (ram) {
    const plan = { ...ram.definition.plan(ram.values), feedLimit: ram.values.feeds ?? Infinity };
    reads = runRamTier({ trace, topology, origin, observer, progress: nextStage() }, plan, reads);
  }

  const world = new World(clock, units, observer, config, values);
  scheduleOutages(world, topology, config.outages);
  const headend = new Placement(world, lastRequest, policy.offline ? { trace, reads } : undefined);
  const policyOf = policy.start(values, headend);
  if (updates.includes('library-each-epoch'))
    headend.every(Number(values.epoch) * MINUTE, () => work.epochBegan());
  for (const site of world.vhos) world.caches[site].govern(policyOf);
  const playback = new Playback(
    { clock, units, askedAt, countsBlocks: ram !== undefined },
    reads,
    world.caches,
  );
  replayReads(world, playback, work, reads, origin, nextStage());

  const tables = tablesOf(config, recorder, work.finish(), askedAt(0), lastRequest);
  const facts = {
    ...tables,
    config,
    policy,
    requestCount: start.length,
    lastRequest,
    libraryBytes: libraryBytes(trace),
  };
  return { config, origin, ...tables, notes: [...assigned.notes, ...notesOn(facts)] };
}
