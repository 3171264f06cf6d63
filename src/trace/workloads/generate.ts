import { InputError, unknownChoice, within } from '../../base/errors.js';
import { resolveOptions } from '../../base/options.js';
import type { Progress } from '../../base/progress.js';
import { DEFAULT_SEED, randomStream } from '../../base/random.js';
import type { Trace } from '../trace.js';
import { cable } from './cable.js';
import type { Workload } from './workload.js';

export const WORKLOADS: readonly Workload[] = [cable];

export interface GenerateOptions {
  /** The trace's name; the model's by default. */
  name?: string;
  seed?: number;
  settings?: Record<string, string | number>;
  progress?: Progress;
}

/** A synthetic trace. The same model, seed and settings always give the same one. */
export function generateTrace(model: string, options: GenerateOptions = {}): Trace {
  const { name = model, seed = DEFAULT_SEED, progress } = options;
  const workload = WORKLOADS.find((candidate) => candidate.name === model);
  if (workload === undefined) {
    const names = WORKLOADS.map((candidate) => candidate.name);
    throw unknownChoice('workload', model, names);
  }
  if (!Number.isSafeInteger(seed)) throw new InputError(`The seed ${seed} is not a whole number. Try 1.`);
  const { values, settings } = within(`workload ${model}`, () =>
    resolveOptions(workload.options, options.settings ?? {}),
  );
  const columns = workload.generate(values, (purpose) => randomStream(seed, `${model}/${purpose}`), progress);
  progress?.(1);
  return { name, timezone: 'UTC', provenance: { model, seed, settings }, ...columns };
}
