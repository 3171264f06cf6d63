import type { Options, OptionValues } from '../base/options.js';
import type { Reads } from '../model/reads.js';
import type { Directory } from '../directory/directory.js';
import type { Sources } from '../directory/sources.js';
import type { CachePolicy, SiteView } from '../site/cache-policy.js';
import type { UpdateRule } from '../model/hardware-profile.js';
import type { EarlyEnd } from '../site/losses.js';
import type { Units } from '../model/units.js';
import type { Trace } from '../trace/trace.js';

/** What sites can learn of each other. A look-up or a report is counted as directory messages. */
export interface Peers {
  readonly vhos: readonly number[];
  readonly directory: Pick<Directory, 'holds' | 'lookUp' | 'report'>;
  readonly sources: Pick<Sources, 'hopsSaved'>;
}

/** The VSO's side of a run, for policies that place units as well as cache them. */
export interface Headend {
  readonly units: Units;
  readonly warmupSeconds: number;
  readonly peers: Peers;
  /** When the report day that has `time` in it ends. */
  endOfDay(time: number): number;
  /** Calls `action` at every multiple of `seconds`, from 0 until the last request. */
  every(seconds: number, action: () => void): void;
  /**
   * Offers a unit to the sites that lack it, and multicasts it to those that admit it. False when none does.
   * `done` is called when it has arrived, and never before this returns.
   */
  offer(unit: number, sites: readonly number[], done?: () => void): boolean;
  /** Multicasts a unit to every VHO that admits it, as if in time: it counts as stored from now on. */
  preload(unit: number): void;
  /** Only a policy that is marked `offline` gets this. */
  readonly future?: Future;
}

/** What an offline policy knows in advance. */
export interface Future {
  readonly trace: Trace;
  readonly reads: Reads;
  /** The time in the trace, as epoch seconds, that is being played at a time on the run's clock. */
  timeInTrace(time: number): number;
  /** Has `listener` told of each viewing that ends early, and so never makes the rest of its reads. */
  onEarlyEnd(listener: (end: EarlyEnd) => void): void;
}

export interface PolicyDescription<O extends Options = Options> {
  readonly name: string;
  readonly summary: string;
  /** Where the algorithm comes from. */
  readonly reference: string;
  readonly options: O;
}

/** A policy of the SSD tier. */
export interface PolicyDefinition<O extends Options = Options> extends PolicyDescription<O> {
  /** Other defaults for the options that all policies share. */
  readonly defaults?: Readonly<Record<string, string>>;
  /** The priority updates that the hardware cost charges it for. By default, one for each read. */
  readonly updates?: readonly UpdateRule[];
  /** It forecasts from earlier days, so a run must say when there were none. */
  readonly needsHistory?: boolean;
  /** It looks ahead in the trace. */
  readonly offline?: boolean;
  /** Its caches are as large as the library, whatever the topology says. */
  readonly holdsLibrary?: boolean;
  /** Throws an InputError if the policy cannot run on the trace. */
  check?(trace: Trace): void;
  /** Called once a run. What it returns makes the policy of each VHO. */
  start(options: OptionValues<O>, headend: Headend): (cache: SiteView) => CachePolicy;
}

/** Defines a policy whose sites share nothing. */
export function sitePolicy<O extends Options>({
  create,
  ...description
}: Omit<PolicyDefinition<O>, 'start'> & {
  create: (cache: SiteView, options: OptionValues<O>) => CachePolicy;
}): PolicyDefinition<O> {
  return { ...description, start: (options) => (cache) => create(cache, options) };
}
