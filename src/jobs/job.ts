// A job is one simulation run, described as plain data so that it can be sent to a thread or another machine.
import { InputError, messageOf } from '../base/errors.js';
import type { Progress } from '../base/progress.js';
import { runSimulation, type RunExtras } from '../engine/run.js';
import type { RunResult } from '../metrics/result.js';
import type { RunConfig } from '../model/config.js';
import { isUnderflow, type Observer } from '../model/observer.js';
import type { Trace } from '../trace/trace.js';
import { loadPlugin, placeIn } from './plugin-files.js';

export interface Job {
  readonly trace: Trace;
  readonly config: RunConfig;
  /** The trace with the what-ifs applied, if it was made beforehand. */
  readonly whatIfTrace?: Trace;
  /** If set, the run is aborted as soon as it has more underflows than this. */
  readonly maxUnderflows?: number;
}

/** A job's error as plain data, because an Error loses its class when sent between threads. */
export interface JobError {
  message: string;
  badInput: boolean;
  /** The run was aborted for exceeding the job's `maxUnderflows`. */
  stopped?: boolean;
}

export type Outcome = { result: RunResult } | { failure: JobError };

/** Wraps an error as an outcome. `place` is appended to the message. */
export function failed(error: unknown, place = ''): Outcome {
  return { failure: { message: messageOf(error) + place, badInput: error instanceof InputError } };
}

/** Runs a job on the current thread. An error is returned as the outcome, never thrown. */
export async function runJob(job: Job, progress?: Progress): Promise<Outcome> {
  const { trace, config, whatIfTrace, maxUnderflows } = job;
  const { plugin } = config;
  try {
    const plugins = plugin && (await loadPlugin(plugin.file)).policies;
    const observe: RunExtras['observe'] =
      maxUnderflows === undefined
        ? undefined
        : (_clock, _units, played) => underflowWatch(played, maxUnderflows);
    return { result: runSimulation(trace, config, progress, { plugins, observe, whatIfTrace }) };
  } catch (error) {
    if (error instanceof TooManyUnderflows)
      return { failure: { message: error.message, badInput: false, stopped: true } };
    return failed(error, plugin && placeIn(plugin.file, error));
  }
}

class TooManyUnderflows extends Error {}

/**
 * An observer that aborts the run, by throwing, once it has more than `maxUnderflows` underflows. A planning search
 * uses this to skip the rest of a run that has already missed its target.
 */
function underflowWatch(
  { warmupSeconds, bufferSeconds }: RunConfig,
  maxUnderflows: number,
): Partial<Observer> {
  const underflowed = new Set<number>();
  return {
    harmed({ request, askedAt }, harm, lagSeconds) {
      const counts =
        harm === 'stalled'
          ? isUnderflow(lagSeconds, bufferSeconds)
          : harm === 'refused' || harm === 'abandoned';
      if (!counts || askedAt < warmupSeconds) return;
      if (underflowed.add(request).size > maxUnderflows)
        throw new TooManyUnderflows(`Over ${maxUnderflows} underflows.`);
    },
  };
}
