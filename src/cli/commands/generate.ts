import { parseSettings } from '../../base/options.js';
import { storeNewTrace } from '../database.js';
import { defineCommand, integerFlag, repeatedFlag, REPLACE_FLAG, textFlag } from '../flags.js';
import { optionRows } from '../option-rows.js';
import { printRows } from '../output.js';
import { withProgress } from '../progress.js';

export const generate = defineCommand({
  command: 'generate [model]',
  describe: 'Store a synthetic trace, or list the models',
  builder: (parser) =>
    parser
      .positional('model', { type: 'string', describe: 'Leave it out to list the models and their settings' })
      .options({
        name: textFlag('name', "The name to store the trace under; the model's by default"),
        seed: integerFlag('seed', 'The seed of the workload'),
        set: repeatedFlag('key=value, a setting of the model'),
        replace: REPLACE_FLAG,
      })
      .implies({ name: 'model', set: 'model' })
      .example('$0 generate cable --name month --set days=28 --set requests=1M', ''),
  async handler(flags) {
    const { generateTrace, WORKLOADS } = await import('../../trace/workloads/generate.js');
    const { model, seed } = flags;
    if (model === undefined) {
      const rows = WORKLOADS.flatMap(({ name, options }) =>
        optionRows(options).map((row) => ({ model: name, ...row })),
      );
      return printRows(rows, flags.format);
    }
    const name = flags.name ?? model;
    const settings = parseSettings(flags.set ?? []);
    return storeNewTrace({ ...flags, name }, () =>
      withProgress('Generating', (progress) => generateTrace(model, { name, seed, settings, progress })),
    );
  },
});
