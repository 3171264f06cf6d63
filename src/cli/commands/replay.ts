import { keepTrace, withDatabase } from '../database.js';
import { defineCommand } from '../flags.js';
import { setUpRuns, withRunFlags } from '../run-setup.js';
import { findInput, withTraceInput } from '../trace-input.js';

export const replay = defineCommand({
  command: 'replay <trace..>',
  describe: 'Run a trace under each policy and store the results',
  builder: (parser) =>
    withRunFlags(withTraceInput(parser))
      .option('policy', {
        type: 'string',
        array: true,
        requiresArg: true,
        demandOption: true,
        group: 'The runs:',
        describe: 'One or more of name[:key=value,...]; see "vodring policies"',
      })
      .example('$0 replay week --policy lru pbc:csf=5 nac --cache 2TB', ''),
  async handler(flags) {
    const { runPolicies } = await import('../run-policies.js');
    const setup = await setUpRuns(flags, flags.policy);
    const { id, trace } = await findInput(flags.trace, flags, 'replay');
    const configs = flags.policy.map((policy) => setup.configOf(trace, policy));
    await withDatabase(flags.db, 'create', async (db) =>
      runPolicies(db, { id: id ?? (await keepTrace(db, trace)).id, trace }, configs, flags),
    );
  },
});
