// The `help` and `completion` commands, which describe the other commands.
import { unknownChoice } from '../../base/errors.js';
import { type Command, commandName, defineCommand } from '../flags.js';
import { print } from '../terminal.js';

/** Returns `others` with `help` and `completion` added. `run` executes another command line. */
export function withHelpCommands(
  others: readonly Command[],
  run: (args: string[]) => Promise<unknown>,
): Command[] {
  const help = defineCommand({
    command: 'help [command]',
    describe: "Show a command's options, or this overview",
    builder: (parser) =>
      parser
        .positional('command', { type: 'string', describe: 'The command to explain' })
        .hide('db')
        .hide('format'),
    async handler({ command }) {
      const names = all.map(commandName);
      if (command !== undefined && !names.includes(command)) throw unknownChoice('command', command, names);
      await run(command === undefined ? ['--help'] : [command, '--help']);
    },
  });
  const completion = defineCommand({
    command: 'completion [shell]',
    describe: 'Print a script that makes the Tab key complete commands and flags',
    builder: (parser) =>
      parser
        .positional('shell', {
          choices: ['bash', 'zsh'] as const,
          describe: 'By default zsh if $SHELL is zsh, else bash',
        })
        .hide('db')
        .hide('format')
        .example('source <($0 completion bash)', ''),
    async handler({ shell = process.env.SHELL?.endsWith('zsh') ? 'zsh' : 'bash' }) {
      const { completionScript } = await import('../completion-script.js');
      await print(completionScript(shell, all));
    },
  });
  const all: Command[] = [...others, help, completion];
  return all;
}
