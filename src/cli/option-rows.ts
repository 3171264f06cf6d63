import type { Options } from '../base/options.js';

/** Lists a policy's or workload's options with their defaults and help text, for printing. */
export function optionRows(options: Options): { option: string; default: string; help: string }[] {
  return Object.entries(options).map(([name, option]) => ({
    option: name,
    default: option.default,
    help: option.help,
  }));
}
