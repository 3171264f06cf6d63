import type { Clock } from '../base/clock.js';
import { randomStream } from '../base/random.js';
import { Directory } from '../directory/directory.js';
import { Sources, type SourceRule } from '../directory/sources.js';
import type { Observer } from '../model/observer.js';
import { Network } from '../network/network.js';
import { LinkForecast } from '../directory/link-forecast.js';
import { Fetcher } from '../site/fetcher.js';
import { Losses, type LossContext } from '../site/losses.js';
import { UnitCache, type CacheContext } from '../site/unit-cache.js';
import { UnitRecords } from '../site/unit-records.js';
import { Upstream, type CopyRules } from '../site/upstream.js';
import type { Units } from '../model/units.js';
import { Routes } from '../topology/routes.js';
import { cachesOf, directionsOf, hasCache, parentsOf, vhosOf, type Topology } from '../topology/topology.js';
import { resolveAdmission } from './admission.js';
import type { RunConfig } from '../model/config.js';
import { Timers } from './timers.js';

/** The network and the sites of one run, wired together. */
export class RunState implements CacheContext {
  readonly clock: Clock;
  readonly units: Units;
  readonly observer: Observer;
  readonly timers = new Timers();
  readonly seed: number;
  readonly warmupSeconds: number;
  readonly patienceSeconds: number;
  readonly hasOutages: boolean;
  readonly siteCount: number;
  readonly watchingPins: boolean;
  readonly feedLimit: number;
  readonly topology: Topology;
  readonly vhos: readonly number[];
  readonly routes: Routes;
  readonly network: Network;
  readonly forecast: LinkForecast;
  /** By link direction: the bytes carried since the run began, as of the last whole minute. */
  readonly linkBytes: Float64Array;
  readonly directory: Directory;
  readonly sources: Sources;
  readonly losses: Losses;
  readonly fetcher: Fetcher;
  readonly upstream?: Upstream;
  /** The caches by site. Those of the VSO and the routers are empty and unused. */
  readonly caches: UnitCache[] = [];

  constructor(
    stage: LossContext,
    { topology, seed, warmupSeconds, admission, patienceSeconds, outages }: RunConfig,
    { source: rule, pin, feeds }: { source: SourceRule; pin: boolean; feeds?: number },
    copies: CopyRules,
  ) {
    const capacitiesBps = directionsOf(topology).map((direction) => direction.capacityBps);
    const { clock, units, observer } = stage;
    const { rule: admissionRule, ratio } = resolveAdmission(admission);
    this.clock = clock;
    this.units = units;
    this.observer = observer;
    this.seed = seed;
    this.patienceSeconds = patienceSeconds;
    this.hasOutages = outages.length > 0;
    this.siteCount = topology.sites.length;
    this.warmupSeconds = warmupSeconds;
    this.watchingPins = pin;
    this.feedLimit = feeds ?? Infinity;
    this.topology = topology;
    this.vhos = vhosOf(topology);
    this.routes = new Routes(topology);
    this.network = new Network(
      clock,
      capacitiesBps.map((bps) => bps / 8),
      {
        bookingRatio: ratio,
        guarantees: admissionRule === 'reserve',
        patienceSeconds,
        onFull: observer.linkFull?.bind(observer),
      },
    );
    this.forecast = new LinkForecast(clock, capacitiesBps);
    this.linkBytes = new Float64Array(capacitiesBps.length);
    this.directory = new Directory(topology, units, observer, rule === 'hash');
    const { routes, directory, forecast, network } = this;
    this.sources = new Sources({
      topology,
      routes,
      directory,
      forecast,
      network,
      rule,
      random: randomStream(seed, 'source'),
    });
    this.losses = new Losses(stage);
    this.fetcher = new Fetcher(this, this.caches);
    if (rule === 'path' || rule === 'hash' || parentsOf(topology).length > 0 || copies.inTransit)
      this.upstream = new Upstream(this, copies);
    const records = UnitRecords.several(units, cachesOf(topology).length);
    for (const [site, { role, cacheBytes }] of topology.sites.entries()) {
      const own = hasCache({ role }) ? records.pop()! : new UnitRecords(units.count);
      this.caches.push(new UnitCache(this, site, cacheBytes, own));
    }
  }

  readMeters(since: number): void {
    const { linkBytes } = this;
    this.network.readMeter((meter) => {
      this.forecast.record(since, meter);
      for (let link = 0; link < linkBytes.length; link++) linkBytes[link] += meter.bytes[link];
      this.observer.metered(since, meter);
    });
  }

  /**
   * Checks the caches' accounting once the network has drained. A failure is a bug in the simulator, never bad input.
   */
  checkInvariants(): void {
    for (const site of cachesOf(this.topology)) {
      const cache = this.caches[site];
      const check = (holds: boolean, what: string): void => {
        if (!holds) throw new Error(`Internal error: at the end of the run, site ${site} ${what}.`);
      };
      let bytes = 0;
      for (let unit = 0; unit < this.units.count; unit++) {
        if (cache.has(unit)) bytes += cache.sizeOf(unit);
        if (cache.isStranded(unit)) continue;
        check(cache.has(unit) === this.directory.holds(site, unit), 'disagrees with the directory');
        check(!cache.pins.isHeld(unit), 'still holds a unit for a flow');
      }
      check(bytes === cache.usedBytes && bytes <= cache.capacityBytes, 'has lost count of its space');
    }
  }
}
