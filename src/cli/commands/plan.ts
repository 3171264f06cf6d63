import { existsSync } from 'node:fs';
import { InputError } from '../../base/errors.js';
import { defineCommand } from '../flags.js';
import { DESIGN_FLAGS, PLAN_FLAGS, type PlanFlags } from '../plan-flags.js';
import { withRunFlags } from '../run-setup.js';
import { withTraceInput } from '../trace-input.js';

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
  builder: (parser) =>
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
        cache:
          'The cache of every VHO: 2TB, a list such as 10%,20%, or a range such as 1TB..8TB[:step=500GB]',
        link: 'The capacity of every link: 1Gbps, a list such as 1Gbps,10Gbps, or a range as for --cache',
      })
      .example(
        '$0 plan week --policy lru pbc --ports 1Gbps=500,10Gbps=2000 --disks 2TB=150,4TB=280 --out design.yaml',
        '',
      )
      .example('$0 plan week --policy pbc --link 1Gbps,2Gbps --target ssd-life=5y', '')
      .example('$0 plan week --policy lru --find link --any-link-down --growth 1.5', ''),
  async handler(given) {
    const flags = withTrace(given);
    const isDesign =
      flags.find === 'design' ||
      new Set(flags.policy).size > 1 ||
      Object.keys(DESIGN_FLAGS).some((flag) => flags[flag] !== undefined);
    await (await import('../run-plan.js')).runPlan(flags, isDesign);
  },
});
