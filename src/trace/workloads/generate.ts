// The registry of synthetic workloads, and the functions that generate a trace from one.
import { InputError, unknownChoice, withErrorContext } from '../../base/errors.js';
import { resolveOptions, type ResolvedOptions } from '../../base/options.js';
import type { Progress } from '../../base/progress.js';
import { DEFAULT_SEED, randomStream } from '../../base/random.js';
import type { Trace } from '../trace.js';
import { cable } from './cable.js';
import { catchup } from './catchup.js';
import { interactive } from './interactive.js';
import type { RequestRates, Streams, Workload } from './workload.js';
import { zipf } from './zipf.js';

export const WORKLOADS: readonly Workload[] = [cable, catchup, zipf, interactive];

interface GenerateOptions {
  /** The trace's name; the model's by default. */
  name?: string;
  seed?: number;
  settings?: Record<string, string | number>;
  progress?: Progress;
}

function streamsOf(model: string, seed: number): Streams {
  return (purpose) => randomStream(seed, `${model}/${purpose}`);
}

/** Checks a model's name and settings, and fills in the defaults. */
export function resolveWorkload(
  model: string,
  given: GenerateOptions['settings'] = {},
): { workload: Workload } & ResolvedOptions<Workload['options']> {
  const workload = WORKLOADS.find((candidate) => candidate.name === model);
  if (workload === undefined) {
    const names = WORKLOADS.map((candidate) => candidate.name);
    throw unknownChoice('workload', model, names);
  }
  return {
    workload,
    ...withErrorContext(`workload ${model}`, () => resolveOptions(workload.options, given)),
  };
}

/** Generates a synthetic trace. The same model, seed and settings always give the same trace. */
export function generateTrace(model: string, options: GenerateOptions = {}): Trace {
  const { name = model, seed = DEFAULT_SEED, progress } = options;
  const { workload, values, settings } = resolveWorkload(model, options.settings);
  if (!Number.isSafeInteger(seed)) throw new InputError(`The seed ${seed} is not a whole number. Try 1.`);
  const columns = withErrorContext(`workload ${model}`, () =>
    workload.generate(values, streamsOf(model, seed), progress),
  );
  progress?.(1);
  // Without series, a trace has the provenance that versions without that option gave it.
  const used = Object.entries(settings).filter(([key]) => key !== 'series' || values[key] !== undefined);
  return {
    name,
    timezone: 'UTC',
    provenance: { model, seed, settings: Object.fromEntries(used) },
    ...columns,
  };
}

/** The true request rates from which a generated trace was drawn, rebuilt from its provenance. */
export function trueRates({ name, provenance, titles }: Trace): RequestRates {
  const { model, seed = DEFAULT_SEED, settings = {} } = provenance as GenerateOptions & { model?: string };
  const workload = WORKLOADS.find((candidate) => candidate.name === model);
  if (!workload?.rates) {
    const cause = model === undefined ? 'it was not generated' : `the model ${model} does not give them`;
    const models = WORKLOADS.filter((candidate) => 'rates' in candidate).map((candidate) => candidate.name);
    throw new InputError(
      `The true request rates of trace "${name}" are unknown, because ${cause}. ` +
        `Use a trace from "generate ${models.join('" or "generate ')}".`,
    );
  }
  const rates = workload.rates(
    resolveOptions(workload.options, settings).values,
    streamsOf(workload.name, seed),
  );
  if (rates.titleCount === titles.sizeBytes.length) return rates;
  throw new InputError(
    `Trace "${name}" does not match the model and settings stored with it. Generate it again.`,
  );
}
