// Helpers that define commands and validated flags for yargs, and the flags that several commands share.
import type { ArgumentsCamelCase, Argv, InferredOptionTypes } from 'yargs';
import { InputError, withErrorContext } from '../base/errors.js';
import { option, type Range } from '../base/options.js';

export interface Flag<T> {
  type: 'string';
  describe: string;
  requiresArg: true;
  /** The values that shell completion offers. */
  completions?: readonly string[];
  coerce: (given: string | string[]) => T;
}

/** Defines a flag that takes one value and may be given only once. */
function single<T>(name: string, describe: string, parse: (text: string) => T): Flag<T> {
  const coerce = (given: string | string[]): T => {
    if (Array.isArray(given)) throw new InputError(`--${name} is given more than once. Keep one.`);
    return withErrorContext(`--${name}`, () => parse(given));
  };
  return { type: 'string', describe, requiresArg: true, coerce };
}

export function textFlag(name: string, describe: string): Flag<string> {
  return single(name, describe, (text) => {
    if (typeof text !== 'string' || text === '') throw new InputError('Give it a value.');
    return text;
  });
}

export function integerFlag(name: string, describe: string, range: Range = {}): Flag<number> {
  const integer = option.integer(0, describe, { max: Number.MAX_SAFE_INTEGER, ...range });
  return single(name, describe, (text) => integer.parse(text));
}

export function choiceFlag<const T extends string>(name: string, describe: string, choices: T[]): Flag<T> {
  const choice = option.choice(choices[0], choices, describe);
  return { ...single(name, choice.help, (text) => choice.parse(text)), completions: choices };
}

/**
 * Defines a flag that may be repeated. Each use takes one value, so a file name after it is not taken as a second.
 */
export function repeatedFlag(describe: string): { type: 'string'; array: true; nargs: 1; describe: string } {
  return { type: 'string', array: true, nargs: 1, describe: `${describe} (repeatable)` };
}

export const COMMON_FLAGS = {
  db: { ...textFlag('db', 'The SQLite file of traces and runs'), default: 'vodring.sqlite' },
  format: { ...choiceFlag('format', 'How rows are printed', ['table', 'csv', 'json']), default: 'table' },
} as const;

export type CommonFlags = InferredOptionTypes<typeof COMMON_FLAGS>;
export type Format = CommonFlags['format'];

export const JOBS_FLAG = integerFlag('jobs', 'Runs at once; by default one for each core', {
  min: 1,
});
export const PLUGIN_FLAG = repeatedFlag(
  'A JavaScript or TypeScript module that exports a policy of your own',
);
export const REPLACE_FLAG = { type: 'boolean', describe: 'Overwrite a stored trace of that name' } as const;

/** A subcommand in the form that yargs takes. `command` is its name followed by its positional arguments. */
export interface Command {
  readonly command: string;
  readonly describe: string;
  readonly builder: (parser: Argv<CommonFlags>) => unknown;
  readonly handler: (flags: never) => Promise<void>;
}

export function commandName({ command }: Command): string {
  return command.split(' ')[0];
}

/** Defines a command, and infers the types of the handler's arguments from the builder. */
export function defineCommand<Flags>(command: {
  command: string;
  describe: string;
  builder: (parser: Argv<CommonFlags>) => Argv<Flags>;
  handler: (flags: ArgumentsCamelCase<Flags>) => Promise<void>;
}): Command {
  return command;
}
