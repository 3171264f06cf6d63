import type { Clock } from '../base/clock.js';
import type { Progress } from '../base/progress.js';
import { randomStream } from '../base/random.js';
import { unicast } from '../delivery/unicast.js';
import { Calendar } from '../metrics/calendar.js';
import { notesOn } from '../metrics/notes.js';
import { alongside, type Observer } from '../metrics/observer.js';
import { Recorder } from '../metrics/recorder.js';
import type { RunResult } from '../metrics/result.js';
import { tablesOf } from '../metrics/tables.js';
import type { Plugin } from '../policies/plugin.js';
import { resolvePolicy } from '../policies/registry.js';
import { Playback } from '../site/playback.js';
import { Units } from '../site/units.js';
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
}

const REQUESTS_PER_REPORT = 8192;

/** Replays a trace under one policy. */
export function runSimulation(
  trace: Trace,
  config: RunConfig,
  progress?: Progress,
  { plugins, observe }: RunExtras = {},
): RunResult {
  const { definition: policy, values } = resolvePolicy(config.resolvedPolicy, plugins);
  const assigned = assignSites(trace.requests, config.topology, randomStream(config.seed, 'sites'));
  const reads = unicast(trace.requests, assigned.site);
  const requestCount = reads.start.length;
  const calendar = new Calendar(trace);
  const { origin } = calendar;
  const lastRequest = reads.start[requestCount - 1] - origin;

  const clock = { now: 0 };
  const units = new Units(trace.titles, values.chunk);
  const recorder = new Recorder({ clock, calendar, config, units }, requestCount);
  const observer = observe ? alongside(recorder, observe(clock, units)) : recorder;
  const world = new World(clock, units, observer, config, values);
  scheduleOutages(world, config.topology, config.outages);
  const headend = new Placement(
    world,
    config.warmupSeconds,
    lastRequest,
    policy.offline ? { trace, reads } : undefined,
  );
  const policyOf = policy.start(values, headend);
  for (const site of world.vhos) world.caches[site].govern(policyOf);

  const playback = new Playback(world, reads, world.caches);
  const { network, timers } = world;
  const readMeters = (since: number): void => world.readMeters(since);
  const engine = new Engine({
    clock,
    network,
    timers,
    playback,
    warmupSeconds: config.warmupSeconds,
    readMeters,
  });
  for (let request = 0; request < requestCount; request++) {
    engine.advanceTo(reads.start[request] - origin);
    playback.begin(request);
    if (request % REQUESTS_PER_REPORT === 0) progress?.(request / requestCount);
  }
  engine.advanceTo(Infinity);
  world.checkInvariants();

  const tables = tablesOf(config.topology, recorder, reads.start[0] - origin, lastRequest);
  const facts = { ...tables, config, policy, requestCount, lastRequest, libraryBytes: libraryBytes(trace) };
  return { config, origin, ...tables, notes: [...assigned.notes, ...notesOn(facts)] };
}
