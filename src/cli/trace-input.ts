// The `<trace..>` argument of commands that accept either a stored trace or log files.
import { existsSync } from 'node:fs';
import type { Database } from 'better-sqlite3';
import type { Argv, InferredOptionTypes } from 'yargs';
import { InputError, withErrorContext } from '../base/errors.js';
import type { Trace } from '../trace/trace.js';
import { peek } from './database.js';
import { LOG_FLAGS, type LogFlags, readLogs } from './log-files.js';
import { warn } from './terminal.js';

type TraceFlags = InferredOptionTypes<typeof LOG_FLAGS> & { trace: string[] };

/** Adds the `<trace..>` argument and the flags for reading logs to a command. */
export function withTraceInput<T>(parser: Argv<T>): Argv<T & TraceFlags> {
  return parser
    .positional('trace', {
      type: 'string',
      array: true,
      demandOption: true,
      describe: 'A stored name, or log files',
    })
    .options(LOG_FLAGS)
    .group(Object.keys(LOG_FLAGS), 'When the trace is a file:') as Argv<T & TraceFlags>;
}

/**
 * Loads the stored trace, with its id, or reads the log files. If a name is both a stored trace and a file, the
 * stored trace is used, unless a flag for reading files is given.
 */
export async function findInput(
  given: string[],
  flags: LogFlags & { db: string },
  use: 'replay' | 'whole' | 'inspect',
): Promise<{ id?: number; trace: Trace }> {
  const { loadTrace, traceNames } = await import('../store/traces.js');
  const { parseShare, sampleTrace } = await import('../trace/sample.js');
  const mode = use === 'inspect' ? 'read' : 'create';
  const [name] = given;
  const logFlag = Object.keys(LOG_FLAGS).find((flag) => flag !== 'sample' && flags[flag] !== undefined);
  const isFile = name === '-' || existsSync(name);
  let names: string[] = [];
  const loadIfStored = (db: Database): { id?: number; trace: Trace } | undefined => {
    names = traceNames(db);
    if (given.length > 1 || !names.includes(name) || (isFile && logFlag)) return undefined;
    if (logFlag)
      throw new InputError(
        `--${logFlag} is for reading a file, but "${name}" is a stored trace. Leave it out.`,
      );
    if (isFile) warn(`Using the stored trace "${name}". For the file of that name, write ./${name}`);
    const share = withErrorContext('--sample', () => parseShare(flags.sample ?? 1));
    const stored = loadTrace(db, name, { forReplay: use === 'replay' && share === 1 });
    return share === 1 ? stored : { trace: { ...sampleTrace(stored.trace, share), name: `${name}-sample` } };
  };
  const found = await peek(flags.db, loadIfStored, mode);
  if (found) return found;
  if (given.length === 1 && !isFile) {
    const stored =
      names.length > 0 ? `Stored traces: ${names.join(', ')}.` : 'Check the path, or import a log first.';
    throw new InputError(`"${name}" is neither a file nor a trace in ${flags.db}. ${stored}`);
  }
  return { trace: await readLogs(given, flags) };
}
