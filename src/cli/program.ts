// The `vodring` command: its subcommands, and how their errors end the process.
import type { Argv, CommandModule } from 'yargs';
import yargs from './yargs.cjs';
import { InputError, messageOf } from '../base/errors.js';
import { programVersion } from '../store/package-files.js';
import { bound } from './commands/bound.js';
import { calibrate } from './commands/calibrate.js';
import { compare } from './commands/compare.js';
import { curve } from './commands/curve.js';
import { demo } from './commands/demo.js';
import { explain } from './commands/explain.js';
import { exportTrace } from './commands/export.js';
import { generate } from './commands/generate.js';
import { withHelpCommands } from './commands/help.js';
import { importLog } from './commands/import.js';
import { inspect } from './commands/inspect.js';
import { list } from './commands/list.js';
import { plan } from './commands/plan.js';
import { policies } from './commands/policies.js';
import { query } from './commands/query.js';
import { remove } from './commands/remove.js';
import { replay } from './commands/replay.js';
import { report } from './commands/report.js';
import { reproduce } from './commands/reproduce.js';
import { sweep } from './commands/sweep.js';
import { tune } from './commands/tune.js';
import { worker } from './commands/worker.js';
import { COMMON_FLAGS, type CommonFlags } from './flags.js';
import { say } from './terminal.js';

// Commands import their heavy modules only when they run, so that --help is quick.
const COMMANDS = withHelpCommands(
  [
    demo,
    importLog,
    generate,
    inspect,
    replay,
    compare,
    curve,
    explain,
    query,
    list,
    remove,
    exportTrace,
    policies,
    report,
    sweep,
    worker,
    reproduce,
    tune,
    bound,
    plan,
    calibrate,
  ],
  run,
);

/** As a command starts, yargs lays out its help, to show if it fails. Ours never does, and that is slow. */
function withoutCachedHelp(parser: Argv): Argv {
  const internals = parser as unknown as { getInternalMethods(): { getUsageInstance(): object } };
  Object.assign(internals.getInternalMethods().getUsageInstance(), { cacheHelpMessage: () => undefined });
  return parser;
}

/** Parses a command line and runs its command. */
function run(args: string[]): Promise<unknown> {
  return (
    withoutCachedHelp(yargs(args))
      .scriptName('vodring')
      .usage('Simulate caches on a cable video-on-demand network.\n\nUsage: $0 <command> [options]')
      .locale('en')
      // Keep ids and names as text, so that 007 does not become 7.
      .parserConfiguration({
        'parse-numbers': false,
        'parse-positional-numbers': false,
        'dot-notation': false,
        'boolean-negation': false,
      })
      .options(COMMON_FLAGS)
      .command([...COMMANDS] as CommandModule<CommonFlags>[])
      .demandCommand(1, 'Name a command. "vodring demo" is a good start')
      .recommendCommands()
      .strict()
      .version(programVersion())
      .alias('help', 'h')
      .wrap(Math.min(110, process.stdout.columns || 110))
      .exitProcess(false)
      .fail((message: string | null, error: Error | undefined) => {
        if (message === null && error) throw error;
        throw new InputError(`${message?.replace(/\s*\n\s*/g, ' ').replace(/(?<![.?])$/, '.')} See --help.`);
      })
      .parseAsync()
  );
}

/** Runs a command line. The exit code is 2 for bad input and 1 for any other error. */
export async function main(args: string[]): Promise<void> {
  // A reader such as `head` may close the pipe early. That is not an error, and the current work is still stored.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') return;
    say(`error: Could not write the results: ${error.message}`);
    process.exitCode = 1;
  });
  process.stderr.on('error', () => undefined);

  try {
    await run(args);
  } catch (error) {
    say(`error: ${messageOf(error)}`);
    if (process.env.VODRING_DEBUG && error instanceof Error) say(error.stack ?? '');
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
