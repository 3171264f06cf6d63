import type { Options, OptionValues } from '../../base/options.js';
import type { Progress } from '../../base/progress.js';
import type { Random } from '../../base/random.js';
import type { Trace } from '../trace.js';

/** Returns the seeded random stream for one purpose, such as title lengths or arrivals. */
export type Streams = (purpose: string) => Random;

/** The rates from which a trace's requests were drawn. Every site has the same share of each. */
export interface RequestRates {
  readonly titleCount: number;
  /** Whether the rates are constant over time. */
  readonly steady: boolean;
  /** Requests a second over all sites, at a time in epoch seconds. */
  at(title: number, time: number): number;
}

/** A synthetic workload model. Its help text and validation are derived from `options`. */
export interface Workload<O extends Options = Options> {
  readonly name: string;
  readonly options: O;
  generate(
    values: OptionValues<O>,
    streams: Streams,
    progress?: Progress,
  ): Pick<Trace, 'titles' | 'requests'>;
  /** Rebuilds the rates that `generate` draws from, given the same values and streams. */
  rates?(values: OptionValues<O>, streams: Streams): RequestRates;
}
