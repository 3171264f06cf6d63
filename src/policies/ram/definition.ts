import type { Options, OptionValues } from '../../base/options.js';
import type { WindowPlan } from '../../ram/ram-tier.js';
import type { PolicyDescription } from '../policy.js';

/** A policy of the RAM tier. */
export interface WindowDefinition<O extends Options = Options> extends PolicyDescription<O> {
  plan(options: OptionValues<O>): Omit<WindowPlan, 'feedLimit'>;
}
