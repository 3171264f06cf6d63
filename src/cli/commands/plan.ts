import { existsSync } from 'node:fs';
import type { ArgumentsCamelCase, Argv } from 'yargs';
import { InputError } from '../../base/errors.js';
import {
  choiceFlag,
  type CommonFlags,
  defineCommand,
  integerFlag,
  repeatedFlag,
  textFlag,
} from '../flags.js';
import { withRunFlags } from '../run-setup.js';
import { withTraceInput } from '../trace-input.js';

const PLAN_FLAGS = {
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

const DESIGN_FLAGS = {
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

const builder = (parser: Argv<CommonFlags>) =>
  withRunFlags(
    withTraceInput(
      parser
        .options(PLAN_FLAGS)
        .group(Object.keys(PLAN_FLAGS), 'The plan:')
        .options(DESIGN_FLAGS)
        .group(Object.keys(DESIGN_FLAGS), 'A design (any of these, or a second policy, asks for one):'),
    ),
  )
    .describe({
      cache: 'The cache of every VHO: 2TB, a list such as 10%,20%, or a range such as 1TB..8TB[:step=500GB]',
      link: 'The capacity of every link: 1Gbps, a list such as 1Gbps,10Gbps, or a range as for --cache',
    })
    .example(
      '$0 plan week --policy lru pbc --ports 1Gbps=500,10Gbps=2000 --disks 2TB=150,4TB=280 --out design.yaml',
      '',
    )
    .example('$0 plan week --policy pbc --link 1Gbps,2Gbps --target ssd-life=5y', '')
    .example('$0 plan week --policy lru --find link --any-link-down --growth 1.5', '');

export type PlanFlags =
  ReturnType<typeof builder> extends Argv<infer Flags> ? ArgumentsCamelCase<Flags> : never;

/** --policy takes every word after it, so in `plan --policy lru week` the trace must be taken back from it. */
function withTrace(flags: PlanFlags): PlanFlags {
  const { trace = [], policy } = flags;
  if (trace.length > 0) return flags;
  if (policy.length < 2) throw new InputError('Name a stored trace or log files. See --help.');
  const file = policy.findIndex((word, at) => at > 0 && existsSync(word));
  const first = file < 0 ? policy.length - 1 : file;
  return { ...flags, trace: policy.slice(first), policy: policy.slice(0, first) };
}

export const plan = defineCommand({
  command: 'plan [trace..]',
  describe: 'Find the cheapest caches, links and policy that meet your targets',
  builder,
  async handler(given) {
    const flags = withTrace(given);
    const isDesign =
      flags.find === 'design' ||
      new Set(flags.policy).size > 1 ||
      Object.keys(DESIGN_FLAGS).some((flag) => flags[flag] !== undefined);
    await (await import('../run-plan.js')).runPlan(flags, isDesign);
  },
});
