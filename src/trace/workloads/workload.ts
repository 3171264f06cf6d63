import type { Options, OptionValues } from '../../base/options.js';
import type { Progress } from '../../base/progress.js';
import type { Random } from '../../base/random.js';
import type { Trace } from '../trace.js';

/** The seeded random stream for one purpose, such as title lengths or arrivals. */
export type Streams = (purpose: string) => Random;

/** A model of demand. Help and validation come from its options. */
export interface Workload<O extends Options = Options> {
  readonly name: string;
  readonly summary: string;
  readonly options: O;
  generate(
    values: OptionValues<O>,
    streams: Streams,
    progress?: Progress,
  ): Pick<Trace, 'titles' | 'requests'>;
}
