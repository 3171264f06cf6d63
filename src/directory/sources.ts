import type { Random } from '../base/random.js';
import type { Network } from '../network/network.js';
import type { LinkForecast } from './link-forecast.js';
import type { Routes } from '../topology/routes.js';
import { cachesOf, vsoOf, type Topology } from '../topology/topology.js';
import { candidatesAmong, type Candidate, type Source } from './candidates.js';
import type { Directory } from './directory.js';
import { Paths } from './paths.js';

/**
 * Where a miss is fetched from: the VSO, the holder fewest hops away, the holder with the fastest forecast route, the
 * first holder on the way to the VSO, or the title's pointer VHO.
 */
export const SOURCE_RULES = ['origin', 'nearest', 'least-loaded', 'path', 'hash'] as const;
export type SourceRule = (typeof SOURCE_RULES)[number];

interface SourcesContext {
  readonly topology: Topology;
  readonly routes: Routes;
  readonly directory: Directory;
  readonly forecast: LinkForecast;
  readonly network: Pick<Network, 'hasRoom'>;
  readonly rule: SourceRule;
  readonly random: Random;
}

/** The tolerance for rounding in a sum of bitrates. */
const EGRESS_SLACK_BPS = 1e-3;

/**
 * The cost of a byte that no holder can send. It exceeds any real cost, but is finite so that sums can still be
 * compared.
 */
const UNREACHABLE_COST = 1e30;

/** Source selection: chooses which of a unit's holders a miss is fetched from. */
export class Sources {
  readonly vso: number;
  readonly paths: Paths;
  readonly rule: SourceRule;
  /** Whether the rule asks the directory for holders. */
  readonly usesDirectory: boolean;
  /** By site: its policy's own choice among the holders, if the policy makes one. */
  readonly choosers: (((unit: number, holders: readonly number[]) => number | undefined) | undefined)[] = [];
  /** By site: the sites that it may fetch from, nearest first. */
  private candidates: Candidate[][] = [];
  private readonly spareBps: Float64Array;
  private readonly tied: Source[] = [];

  constructor(private readonly run: SourcesContext) {
    this.vso = vsoOf(run.topology);
    this.rule = run.rule;
    this.paths = new Paths(run.topology, run.routes, run.rule === 'path');
    this.usesDirectory = run.rule === 'nearest' || run.rule === 'least-loaded';
    this.spareBps = Float64Array.from(run.topology.sites, (site) => site.egressBps + EGRESS_SLACK_BPS);
  }

  /**
   * Picks the source that the site's policy wants, or else one by the run's rule, breaking ties at random. With no usable source, returns 'refused' if some holder
   * lacked only room on its route, and otherwise 'failed'.
   */
  choose(site: number, unit: number, bytesPerSecond: number): Source | 'refused' | 'failed' {
    const { directory, forecast, network } = this.run;
    if (this.usesDirectory) directory.lookUp(site, unit);
    const wanted = this.choosers[site] && this.askPolicy(site, unit, bytesPerSecond);
    if (wanted) return wanted;
    const byLoad = this.rule === 'least-loaded';
    let ties = 0;
    let lackedRoom = false;
    let lowestCost = Infinity;
    let hops = Infinity;
    const candidates = this.candidatesOf(site);
    for (let at = 0; at < candidates.length; at++) {
      const source = candidates[at];
      const further = source.hops > hops;
      if (further && !byLoad) break;
      if (!directory.holds(source.site, unit) || !this.accepts(source.site, bytesPerSecond)) continue;
      if (!network.hasRoom(source.route, bytesPerSecond)) {
        lackedRoom = true;
        continue;
      }
      const cost = byLoad ? forecast.minutesPerByte(source.route) : 0;
      if (cost < lowestCost) {
        lowestCost = cost;
        hops = source.hops;
        ties = 0;
      } else if (cost > lowestCost || further) continue;
      this.tied[ties++] = source;
    }
    if (ties === 0) return lackedRoom ? 'refused' : 'failed';
    return this.tied[ties === 1 ? 0 : Math.floor(this.run.random() * ties)];
  }

  accepts(site: number, bytesPerSecond: number): boolean {
    return 8 * bytesPerSecond <= this.spareBps[site];
  }

  forgetRoutes(): void {
    this.candidates = [];
    this.paths.forgetRoutes();
  }

  /** Adds a flow's rate to the egress load of `site`. A negative rate removes the flow. */
  addLoad(site: number, bytesPerSecond: number): void {
    this.spareBps[site] -= 8 * bytesPerSecond;
  }

  hopsToHolder(site: number, unit: number): number {
    const candidates = this.candidatesOf(site);
    for (let at = 0; at < candidates.length; at++) {
      const source = candidates[at];
      if (this.run.directory.holds(source.site, unit)) return source.hops;
    }
    return this.run.topology.sites.length;
  }

  fetchCostPerByte(site: number, unit: number): number {
    const { directory, forecast } = this.run;
    let lowest = UNREACHABLE_COST;
    const candidates = this.candidatesOf(site);
    for (let at = 0; at < candidates.length; at++) {
      const source = candidates[at];
      if (directory.holds(source.site, unit))
        lowest = Math.min(lowest, forecast.minutesPerByte(source.route));
    }
    return lowest;
  }

  private askPolicy(site: number, unit: number, bytesPerSecond: number): Source | undefined {
    const { directory, network } = this.run;
    const usable = this.candidatesOf(site).filter(
      (source) =>
        directory.holds(source.site, unit) &&
        this.accepts(source.site, bytesPerSecond) &&
        network.hasRoom(source.route, bytesPerSecond),
    );
    const holders = usable.map((source) => source.site);
    const wanted = holders.length > 0 ? this.choosers[site]!(unit, holders) : undefined;
    return usable.find((source) => source.site === wanted);
  }

  /** The sites that `site` may fetch from, nearest first. It is the same array until the routes change. */
  candidatesOf(site: number): readonly Candidate[] {
    return (this.candidates[site] ??= this.findCandidates(site));
  }

  private findCandidates(destination: number): Candidate[] {
    const { topology, routes } = this.run;
    // A parent fetches only from the direction of the VSO. The order of the sites decides between equal holders.
    const others =
      this.usesDirectory && topology.sites[destination].role === 'vho'
        ? [this.vso, ...cachesOf(topology)].sort((x, y) => x - y)
        : [...this.paths.upstreamOf(destination), this.vso];
    return candidatesAmong(others, destination, routes);
  }
}
