import type { Options } from '../../base/options.js';
import { defineCommand, PLUGIN_FLAG } from '../flags.js';
import { optionRows } from '../option-rows.js';
import { printRows } from '../output.js';
import { print } from '../terminal.js';

function optionLines(options: Options): string {
  return optionRows(options)
    .map((row) => `  ${`${row.option}=${row.default}`.padEnd(22)} ${row.help}\n`)
    .join('');
}

export const policies = defineCommand({
  command: 'policies',
  describe: 'List each policy with its source, options and defaults',
  builder: (parser) => parser.options({ plugin: PLUGIN_FLAG }),
  async handler({ format, plugin = [] }) {
    const { listPolicies } = await import('../../policies/registry.js');
    const { SHARED_OPTIONS } = await import('../../policies/shared-options.js');
    const { loadPlugin } = await import('../../experiments/plugin-files.js');
    const files = await Promise.all(plugin.map(loadPlugin));
    const listed = listPolicies(files.flatMap((file) => file.policies));
    if (format === 'table') {
      const entries = listed.map(
        ({ name, summary, reference, options }) =>
          `${name}: ${summary}\n${reference ? `  ${reference}\n` : ''}${optionLines(options)}\n`,
      );
      await print(`${entries.join('')}Every policy also takes:\n${optionLines(SHARED_OPTIONS)}`);
      return;
    }
    const rows = listed.map(({ name, summary, reference, options }) => {
      const defaults = optionRows({ ...SHARED_OPTIONS, ...options }).map(
        (row) => `${row.option}=${row.default}`,
      );
      return { name, summary, reference, options: defaults.join(',') };
    });
    await printRows(rows, format);
  },
});
