// The flags of `vodring plan`.
import type { ArgumentsCamelCase, InferredOptionTypes } from 'yargs';
import { choiceFlag, type CommonFlags, integerFlag, repeatedFlag, textFlag } from './flags.js';
import type { LOG_FLAGS } from './log-files.js';
import type { RUN_FLAGS } from './run-setup.js';

export const PLAN_FLAGS = {
  policy: {
    type: 'string',
    array: true,
    demandOption: true,
    requiresArg: true,
    describe: 'The policies to choose from, each as name[:key=value,...]',
  },
  find: choiceFlag('find', 'One size for all caches or for all links, or a design with a size for each', [
    'cache',
    'link',
    'design',
  ]),
  target: repeatedFlag(
    'Any of underflows=0.1% (the default; or a count), peak=90%, p95=70% and ssd-life=5y, with commas between',
  ),
  'any-link-down': { type: 'boolean', describe: 'Meet the targets with each link down in turn, too' },
  'skip-bridges': {
    type: 'boolean',
    describe: 'Leave out the links whose loss cuts a VHO off, as a design always does',
  },
  price: textFlag('price', 'Per TB of cache and per Gbps of link, such as cache=100,link=2000'),
  out: textFlag('out', 'Write the chosen sizes as a topology file'),
  replace: { type: 'boolean', describe: 'Let --out overwrite a file that exists' },
} as const;

/** Any of these asks for a design. */
export const DESIGN_FLAGS = {
  ports: textFlag('ports', 'The link speeds on sale, each with an optional price: 1Gbps=500,10Gbps=2000'),
  disks: textFlag('disks', 'The cache sizes on sale, likewise: 2TB=150,4TB=280'),
  years: textFlag('years', 'The years that the cost covers, with worn-out SSDs replaced; 5 by default'),
  margin: integerFlag('margin', 'The other samples of demand that it must hold on; 30 by default', {
    max: 1000,
  }),
  exhaustive: {
    type: 'boolean',
    describe: 'Run every cheaper design, up to 100,000, however long that takes',
  },
} as const;

export type PlanFlags = ArgumentsCamelCase<
  CommonFlags &
    InferredOptionTypes<typeof PLAN_FLAGS & typeof DESIGN_FLAGS & typeof RUN_FLAGS & typeof LOG_FLAGS> & {
      trace: string[];
    }
>;
