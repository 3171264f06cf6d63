// Builds the shell completion script from the commands' own definitions. The script lists every word itself, so
// pressing Tab starts no Node process. yargs's built-in completion is not used: it would start Node on every Tab,
// and it offers positional arguments as flags.
import type { Argv } from 'yargs';
import { PAPERS } from '../experiments/papers/papers.js';
import { BUILT_IN_HARDWARE } from '../jobs/hardware-file.js';
import { listPolicies, RAM_POLICIES } from '../policies/registry.js';
import { savedQueries } from '../store/package-files.js';
import { NAMED_TOPOLOGIES } from '../topology/built-in.js';
import { WORKLOADS } from '../trace/workloads/generate.js';
import { type Command, COMMON_FLAGS, type CommonFlags, commandName } from './flags.js';

/** The parts of a flag's or positional argument's definition that completion needs. */
interface Argument {
  readonly type?: string;
  readonly array?: boolean;
  readonly nargs?: number;
  readonly choices?: readonly string[];
  readonly completions?: readonly string[];
}

interface Arguments {
  readonly flags: Record<string, Argument>;
  readonly positionals: Record<string, Argument>;
}

/** Collects a command's arguments by running its builder on a stand-in for the yargs parser. */
function argumentsOf(command: Command): Arguments {
  const flags: Arguments['flags'] = { ...COMMON_FLAGS, help: { type: 'boolean' } };
  const positionals: Arguments['positionals'] = {};
  const methods: Partial<Record<PropertyKey, (...given: never[]) => unknown>> = {
    options: (added: Arguments['flags']) => Object.assign(flags, added),
    option: (name: string, flag: Argument) => (flags[name] = flag),
    positional: (name: string, positional: Argument) => (positionals[name] = positional),
    hide: (name: string) => Reflect.deleteProperty(flags, name),
  };
  const recorder: Argv<CommonFlags> = new Proxy({} as Argv<CommonFlags>, {
    get:
      (_, method) =>
      (...given: never[]) => (methods[method]?.(...given), recorder),
  });
  command.builder(recorder);
  return { flags, positionals };
}

/** The branches of the script's `case`, which matches "COMMAND FLAG". FLAG is empty for a positional argument. */
function branchesOf(commands: readonly Command[]): string[] {
  const namesOf = (items: readonly { name: string }[]): string[] => items.map(({ name }) => name);
  const names = commands.map(commandName);
  const policies = [...new Set(namesOf([...listPolicies(), ...RAM_POLICIES]))];
  const registered: Partial<Record<string, readonly string[]>> = {
    policy: policies,
    baseline: policies,
    topology: [...NAMED_TOPOLOGIES.keys()],
    hardware: BUILT_IN_HARDWARE,
    model: namesOf(WORKLOADS),
    paper: namesOf(PAPERS),
    sql: namesOf(savedQueries()),
    command: names,
  };
  const valuesOf = (name: string, { choices, completions }: Argument): readonly string[] =>
    choices ?? completions ?? registered[name] ?? [];
  const branch = (pattern: string, words: readonly string[]): string =>
    `${pattern}) words='${words.join(' ')}' ;;`;
  return [
    branch("' -'", ['--help', '--version']),
    branch("' '", names),
    ...commands.flatMap((command) => {
      const name = commandName(command);
      const { flags, positionals } = argumentsOf(command);
      const flagBranches = Object.entries(flags).flatMap(([flag, definition]) => {
        if (definition.type === 'boolean') return [];
        // A flag such as `--policy lru nac` takes several values, so its pattern also matches after the first.
        const takesSeveral = definition.array && definition.nargs === undefined;
        return branch(
          `'${name} --${flag}'${takesSeveral ? `|'${name} --${flag} ...'` : ''}`,
          valuesOf(flag, definition),
        );
      });
      return [
        branch(
          `'${name} -'`,
          Object.keys(flags).map((flag) => `--${flag}`),
        ),
        ...flagBranches,
        ...Object.entries(positionals).map(([key, definition]) =>
          branch(`'${name} '*`, valuesOf(key, definition)),
        ),
      ];
    }),
  ];
}

/** Zsh runs the bash function through its bashcompinit. */
const ZSH_PRELUDE = `(( $+functions[compdef] )) || { autoload -Uz compinit && compinit; }
autoload -Uz bashcompinit && bashcompinit
`;

/** A script that completes commands, flags and known values. Where none matches, the shell completes file names. */
export function completionScript(shell: 'bash' | 'zsh', commands: readonly Command[]): string {
  return `# Completion for vodring. Load it with: source <(vodring completion ${shell})
${shell === 'zsh' ? ZSH_PRELUDE : ''}_vodring() {
  local current="\${COMP_WORDS[COMP_CWORD]}" command='' flag='' values=0 words='' prefix='' word i
  for ((i = 1; i < COMP_CWORD; i++)); do
    word="\${COMP_WORDS[i]}"
    case "$word" in
      =) ;; # Bash splits --flag=value into three words.
      -?*) flag="$word" values=0 ;;
      *)
        values=1
        if [ -z "$command" ]; then
          case "$flag" in ${Object.keys(COMMON_FLAGS)
            .map((flag) => `--${flag}`)
            .join('|')}) ;; *) command="$word" ;; esac
          flag=''
        fi ;;
    esac
  done
  [ -n "$flag" ] && [ "$values" = 1 ] && flag="$flag ..."
  case "$current" in
    =) current='' ;;
    --*=*) flag="\${current%%=*}" prefix="\${current%%=*}=" current="\${current#*=}" ;; # Zsh keeps one word.
    -*) flag='-' ;;
  esac
  case "$command $flag" in
    ${branchesOf(commands).join('\n    ')}
  esac
  COMPREPLY=($(compgen -P "$prefix" -W "$words" -- "$current"))
}
complete -o default -F _vodring vodring
`;
}
