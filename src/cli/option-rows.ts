import type { Options } from '../base/options.js';

export function optionRows(options: Options): { option: string; default: string; help: string }[] {
  return Object.entries(options).map(([name, option]) => ({
    option: name,
    default: option.default,
    help: option.help,
  }));
}
