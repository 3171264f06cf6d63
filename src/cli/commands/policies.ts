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
    const { listPolicies, RAM_POLICIES } = await import('../../policies/registry.js');
    const { RAM_OPTIONS, SHARED_OPTIONS } = await import('../../policies/shared-options.js');
    const { loadPlugin } = await import('../../jobs/plugin-files.js');
    const files = await Promise.all(plugin.map(loadPlugin));
    const tiers = [
      { tier: 'SSD', listed: listPolicies(files.flatMap((file) => file.policies)), shared: SHARED_OPTIONS },
      { tier: 'RAM', listed: RAM_POLICIES, shared: RAM_OPTIONS },
    ];
    if (format === 'table') {
      const sections = tiers.map(({ tier, listed, shared }) => {
        const entries = listed.map(
          ({ name, summary, reference, options }) =>
            `${name}: ${summary}\n${reference ? `  ${reference}\n` : ''}${optionLines(options)}\n`,
        );
        return `${tier} TIER\n\n${entries.join('')}Each of these also takes:\n${optionLines(shared)}\n`;
      });
      await print(`${sections.join('')}A + puts a RAM tier before an SSD tier, as in carte+nac.\n`);
      return;
    }
    const rows = tiers.flatMap(({ tier, listed, shared }) =>
      listed.map(({ name, summary, reference, options }) => {
        const defaults = optionRows({ ...shared, ...options }).map((row) => `${row.option}=${row.default}`);
        return { name, tier: tier.toLowerCase(), summary, reference, options: defaults.join(',') };
      }),
    );
    await printRows(rows, format);
  },
});
