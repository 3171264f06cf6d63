// A replay of objects on one cache behind an unlimited link, as on `single`. Every flow ends as it starts, so an
// `ObjectCache` can decide the run. The recorder is told what the general path would tell it.
import { READS_PER_REPORT, type Progress } from '../../base/progress.js';
import type { WorkMeter } from '../../metrics/hardware/work-meter.js';
import type { Recorder } from '../../metrics/recorder.js';
import type { RunConfig } from '../../model/config.js';
import type { Read, RoutedFlow } from '../../model/observer.js';
import { ViewingBatch, type Reads } from '../../model/reads.js';
import type { Units } from '../../model/units.js';
import { LinkMeter } from '../../network/meter.js';
import type { ResolvedPolicy } from '../../policies/spec.js';
import type { SitePolicy } from '../../site/cache-policy.js';
import { Routes } from '../../topology/routes.js';
import { directionsOf, vhosOf, vsoOf } from '../../topology/topology.js';
import { nextReadingAfter } from '../engine.js';
import { isPlainCache, ObjectCache } from './object-cache.js';

interface ObjectRun {
  readonly clock: { now: number };
  readonly config: RunConfig;
  /** By site. */
  readonly policies: readonly ResolvedPolicy[];
  readonly policy: ResolvedPolicy;
  readonly units: Units;
  readonly work: WorkMeter | undefined;
  readonly recorder: Recorder;
}

type Mutable<T> = { -readonly [K in keyof T]: T[K] };

class NeedsNetwork extends Error {}

function needsNetwork(): never {
  throw new NeedsNetwork('Internal error: a policy asked about the network in a replay that has none.');
}

function isOneCacheOfObjects({ config, policy, policies, units }: ObjectRun, reads: Reads): boolean {
  const { sites, links } = config.topology;
  return (
    sites.length === 2 &&
    links.length === 1 &&
    links[0].capacityBps === Infinity &&
    config.outages.length === 0 &&
    !config.recordFlows &&
    !reads.request &&
    policies.every((own) => own === policy) &&
    isPlainCache(policy) &&
    !policy.values['guaranteed-hits'] &&
    units.bytesPerSecond.every((rate) => rate === 0)
  );
}

class ObjectReplay {
  readonly cache: ObjectCache;
  private readonly batch: ViewingBatch;
  private readonly wasRead: Uint8Array;
  private readonly meter: LinkMeter;
  private readonly looksUp: boolean;
  private meteredSince = 0;
  private nextReading = 0;
  /** The current miss and its flow. Both are reused. */
  private readonly read: Mutable<Read>;
  private readonly flow: Mutable<RoutedFlow>;

  constructor(
    private readonly run: ObjectRun,
    private readonly reads: Reads,
    private readonly origin: number,
  ) {
    const { units, config, policy } = run;
    const { topology, seed } = config;
    const [source, [site]] = [vsoOf(topology), vhosOf(topology)];
    this.cache = new ObjectCache({
      log: { titles: units.titles, title: reads.title, start: reads.start, origin, firstMeasured: Infinity },
      units,
      site,
      seed,
      capacityBytes: topology.sites[site].cacheBytes,
      needsNetwork,
      onMiss: (index, victims) => this.countMiss(index, victims),
    });
    this.batch = new ViewingBatch(reads, origin, units);
    this.wasRead = new Uint8Array(units.count);
    this.meter = new LinkMeter(directionsOf(topology).length);
    this.looksUp = policy.values.source !== 'origin';
    const whole = { unit: 0, askedAt: NaN, bytesPerSecond: 0 };
    this.read = { ...whole, viewing: 0, request: 0, site, weight: 1, chunk: 0, from: 0, to: NaN, until: NaN };
    const route = new Routes(topology).between(source, site)!;
    this.flow = {
      ...whole,
      kind: 'transfer',
      source,
      destinations: [site],
      route,
      startedAt: NaN,
      bytes: NaN,
      sentBytes: 0,
    };
  }

  play(policy: SitePolicy, progress: Progress): void {
    const { batch, origin } = this;
    const { clock, work, recorder } = this.run;
    const { start } = this.reads;
    for (let first = 0; first < start.length; first += batch.count) {
      clock.now = start[first] - origin;
      batch.fill(first, work?.closeRounds() ?? Infinity);
      this.cache.play(policy, first, first + batch.count);
      recorder.titleHits(batch);
      if (first % READS_PER_REPORT < batch.count) progress(first / start.length);
    }
    recorder.metered(this.meteredSince, this.meter);
  }

  private countMiss(index: number, victims: readonly number[] | undefined): void {
    const { batch, read, flow } = this;
    const { clock, work, recorder } = this.run;
    const { site } = read;
    const at = index - batch.first;
    const unit = this.reads.title[index];
    batch.isPlainHit[at] = 0;
    clock.now = read.askedAt = read.until = flow.askedAt = flow.startedAt = batch.times[at];
    read.to = flow.bytes = batch.sizes[at];
    read.unit = flow.unit = unit;
    read.viewing = read.request = index;
    flow.kind = victims ? 'transfer' : 'stream';
    // The only VHO is every title's pointer, so no message leaves it.
    if (this.looksUp) recorder.directoryUsed(site, unit, 'look-up', 0);
    recorder.read(read, this.wasRead[unit] ? 'miss' : 'first-miss');
    this.wasRead[unit] = 1;
    if (victims) {
      for (let taken = 0; taken < victims.length; taken++) {
        recorder.evicted(site, victims[taken], undefined);
        recorder.directoryUsed(site, victims[taken], 'unlist', 0);
      }
      recorder.admitted(site, unit);
      recorder.directoryUsed(site, unit, 'list', 0);
    } else work?.streamed(read);
    recorder.fetched(read, flow.source, flow.bytes);
    recorder.flowFinished(flow);
    this.addToMeter();
  }

  private addToMeter(): void {
    const { meter, flow } = this;
    const link = flow.route.links[0];
    if (flow.startedAt >= this.nextReading) {
      this.run.recorder.metered(this.meteredSince, meter);
      meter.reset();
      this.meteredSince = flow.startedAt;
      this.nextReading = nextReadingAfter(flow.startedAt, this.run.config.warmupSeconds);
    }
    meter.bytes[link] += flow.bytes;
    (flow.kind === 'stream' ? meter.streams : meter.transfers)[link]++;
    (flow.kind === 'stream' ? meter.newStreams : meter.newTransfers)[link]++;
  }
}

/** Plays the reads, if the run is one cache of objects whose policy needs nothing else. Returns whether it is. */
export function replayObjects(run: ObjectRun, reads: Reads, origin: number, progress: Progress): boolean {
  if (!isOneCacheOfObjects(run, reads)) return false;
  const replay = new ObjectReplay(run, reads, origin);
  let policy: SitePolicy;
  try {
    policy = replay.cache.createPolicy(run.policy);
  } catch (error) {
    if (error instanceof NeedsNetwork) return false;
    throw error;
  }
  replay.play(policy, progress);
  return true;
}
