// The interfaces by which a policy is defined and registered.
import type { Options, OptionValues } from '../base/options.js';
import type { Reads } from '../model/reads.js';
import type { Directory } from '../directory/directory.js';
import type { Sources } from '../directory/sources.js';
import type { WindowPlan } from '../ram/ram-tier.js';
import type { SitePolicy, SiteView } from '../site/cache-policy.js';
import type { UpdateRule } from '../model/hardware-profile.js';
import type { EarlyEnd } from '../site/losses.js';
import type { Units } from '../model/units.js';
import type { Trace } from '../trace/trace.js';
import type { NetworkView, Scheduler } from './run-view.js';

/** What sites can learn of each other. A look-up or a report is counted as directory messages. */
export interface Peers {
  readonly vhos: readonly number[];
  readonly directory: Pick<Directory, 'holds' | 'lookUp' | 'report'>;
  readonly sources: Pick<Sources, 'rule' | 'candidatesOf'>;
  /** By link direction: the bytes carried since the run began. */
  readonly linkBytes: ArrayLike<number>;
}

/** The VSO's side of a run, for policies that place units as well as cache them. A plug-in's `RunView` is cut from it. */
export interface VsoView extends Scheduler {
  readonly units: Units;
  readonly warmupSeconds: number;
  readonly peers: Peers;
  readonly network: NetworkView;
  /** The sites whose caches the policy runs. */
  readonly sites: readonly number[];
  /** Whether a miss can be looked up in the cache of another site on its way. */
  readonly hasUpstream: boolean;
  /** The end time of the calendar day that contains `time`. */
  endOfDay(time: number): number;
  /** Whether the title is known to be on offer by now, from the catalogue or from earlier requests. */
  isReleased(title: number): boolean;
  /**
   * Multicasts a unit to every VHO that admits it. The unit counts as stored at once, as if it had been sent in
   * advance. Outside the `fill` window, the links are loaded when it next opens.
   */
  preload(unit: number): void;
  /** The future of the run. Defined only for a policy that is marked `offline`. */
  readonly future?: Future;
}

/** What an offline policy knows in advance. */
export interface Future {
  readonly trace: Trace;
  readonly reads: Reads;
  /** When one of `reads` begins, on the run's clock. */
  timeOfRead(read: number): number;
  /** Converts a time on the run's clock to the epoch seconds being played in the trace. */
  timeInTrace(time: number): number;
  /** Registers a callback for each viewing that ends early, and so never makes the rest of its reads. */
  onEarlyEnd(listener: (end: EarlyEnd) => void): void;
}

export interface PolicyDescription<O extends Options = Options> {
  readonly name: string;
  readonly summary: string;
  /** The citation of the algorithm's source, from references.ts; empty for a plug-in. */
  readonly reference: string;
  readonly options: O;
}

/** A policy of the SSD tier. */
export interface PolicyDefinition<O extends Options = Options> extends PolicyDescription<O> {
  /** The policy's own defaults for the options that all policies share. */
  readonly defaults?: Readonly<Record<string, string>>;
  /** The priority updates that the hardware model charges for. By default, one for each read. */
  readonly updates?: readonly UpdateRule[];
  /** Whether the policy forecasts from earlier days. If so, a run with no earlier days gets a note. */
  readonly needsHistory?: boolean;
  /** Whether the policy places titles. If so, `fillOption` is among its options, as `fill`. */
  readonly places?: boolean;
  /** The only values that some of its options can have when `fill` is set. */
  readonly fillSettings?: Readonly<Record<string, string>>;
  /** Whether the policy looks ahead in the trace. */
  readonly offline?: boolean;
  /** Whether each cache is made as large as the library, whatever the topology says. */
  readonly holdsLibrary?: boolean;
  /** Whether every read must come from the site's own viewers, so that the policy cannot run an upstream cache. */
  readonly needsOwnViewers?: boolean;
  /** Whether the policy has the hook `admitsInTransit`. */
  readonly copiesInTransit?: boolean;
  /** The share of its cache that a site may write in a day, if the policy sets a limit. */
  writeBudget?(options: OptionValues<O>): number;
  /** Throws an InputError if the policy cannot run on the trace. */
  check?(trace: Trace): void;
  /** Called once per run. Returns a factory for each cache's policy. */
  start(options: OptionValues<O>, vsoView: VsoView): (cache: SiteView) => SitePolicy;
}

/** Defines a policy whose sites share nothing. */
export function sitePolicy<O extends Options>({
  create,
  ...description
}: Omit<PolicyDefinition<O>, 'start'> & {
  create: (cache: SiteView, options: OptionValues<O>) => SitePolicy;
}): PolicyDefinition<O> {
  return { ...description, start: (options) => (cache) => create(cache, options) };
}

/** A policy of the RAM tier. */
export interface WindowDefinition<O extends Options = Options> extends PolicyDescription<O> {
  plan(options: OptionValues<O>): Omit<WindowPlan, 'feedLimit' | 'refusesNewcomers'>;
}
