// Finds, imports or generates the traces of a sweep.
import { existsSync } from 'node:fs';
import type { Database } from 'better-sqlite3';
import { InputError } from '../../base/errors.js';
import { generatedName } from '../../store/sweeps.js';
import { ensureTrace, findTrace, loadTrace, traceNames } from '../../store/traces.js';
import type { Trace } from '../../trace/trace.js';
import { generateTrace, WORKLOADS } from '../../trace/workloads/generate.js';
import type { Choice, TraceSource } from './grid.js';

export interface KeptTrace {
  readonly id: number;
  readonly trace: Trace;
}

/** A trace that is generated or loaded only when a run needs it. */
export interface LazyTrace {
  /** A key that is equal for traces with the same content. */
  readonly identity: string;
  load(): KeptTrace;
}

export type ReadLog = (file: string) => Promise<Trace>;

function unknownTrace(db: Database, name: string): InputError {
  const names = traceNames(db);
  const remedy = WORKLOADS.some((workload) => workload.name === name)
    ? `To generate it, write trace: { generate: ${name} }`
    : names.length > 0
      ? `Stored traces: ${names.join(', ')}.`
      : 'Import a log first.';
  return new InputError(`"${name}" is neither a trace in ${db.name} nor a file beside the sweep. ${remedy}`);
}

/** Returns a function from a seed to its trace. A log is imported at once, and is the same for every seed. */
export async function tracesOf(
  db: Database,
  { text, meaning: source }: Choice<TraceSource>,
  readLog: ReadLog,
): Promise<(seed: number) => LazyTrace> {
  if ('model' in source) {
    return (seed) => {
      const name = generatedName(text!, seed);
      return {
        identity: name,
        load() {
          const trace = generateTrace(source.model, { name, seed, settings: source.settings });
          return { id: ensureTrace(db, trace).id, trace };
        },
      };
    };
  }
  const found = findTrace(db, source.name);
  if (!found && !existsSync(source.file)) throw unknownTrace(db, source.name);
  const { id, name } = found ?? ensureTrace(db, await readLog(source.file));
  const load = (): KeptTrace => ({ id, trace: loadTrace(db, name, { forReplay: true }).trace });
  return () => ({ identity: `trace ${id}`, load });
}
