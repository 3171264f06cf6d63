#!/usr/bin/env node
import { createRequire } from 'node:module';
import { InputError, messageOf } from '../base/errors.js';
import { programVersion } from '../store/package-files.js';
import { bound } from './commands/bound.js';
import { calibrate } from './commands/calibrate.js';
import { compare } from './commands/compare.js';
import { demo } from './commands/demo.js';
import { exportTrace } from './commands/export.js';
import { generate } from './commands/generate.js';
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
import { COMMON_FLAGS } from './flags.js';
import { say } from './terminal.js';

// The package's main entry breaks the lines of --help in the middle of words. To import this one, Node would
// first scan it for exports, which takes as long as Node's own start.
const yargs = createRequire(import.meta.url)('yargs/yargs') as typeof import('yargs/yargs');

// Commands import their heavy modules only when they run, so that --help is quick.
const parser = yargs(process.argv.slice(2))
  .scriptName('vodring')
  .usage('Simulate caches on a cable video-on-demand network.\n\nUsage: $0 <command> [options]')
  .locale('en')
  // Ids and names are text: 007 is not 7.
  .parserConfiguration({
    'parse-numbers': false,
    'parse-positional-numbers': false,
    'dot-notation': false,
    'boolean-negation': false,
  })
  .options(COMMON_FLAGS)
  .command(demo)
  .command(importLog)
  .command(generate)
  .command(inspect)
  .command(replay)
  .command(compare)
  .command(query)
  .command(list)
  .command(remove)
  .command(exportTrace)
  .command(policies)
  .command(report)
  .command(sweep)
  .command(worker)
  .command(reproduce)
  .command(tune)
  .command(bound)
  .command(plan)
  .command(calibrate)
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
  });

// A reader such as `head` may leave early. That is no fault, and the work in hand is still stored.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  say(`error: Could not write the results: ${error.message}`);
  process.exitCode = 1;
});
process.stderr.on('error', () => undefined);

try {
  await parser.parseAsync();
} catch (error) {
  say(`error: ${messageOf(error)}`);
  if (process.env.VODRING_DEBUG && error instanceof Error) say(error.stack ?? '');
  process.exitCode = error instanceof InputError ? 2 : 1;
}
