// Miss-ratio curves: the misses of one cache at each of several sizes.
import { InputError, messageOf, withErrorContext } from '../base/errors.js';
import type { Progress } from '../base/progress.js';
import { parseSizeOf } from '../base/quantity.js';
import { objectLogOf } from '../engine/one-cache/object-log.js';
import { shortcutMisses } from '../engine/one-cache/shortcuts.js';
import type { JobError } from '../jobs/job.js';
import { placeIn } from '../jobs/plugin-files.js';
import type { RunConfig } from '../model/config.js';
import type { Plugin } from '../policies/plugin.js';
import { resolvePolicy } from '../policies/spec.js';
import type { CurveCounts } from '../store/curves.js';
import type { Trace } from '../trace/trace.js';
import { sizeRange } from './sweep/ranges.js';

const MAX_SIZES = 1000;

/** Parses a list of sizes, shares of the library and ranges of either into ascending bytes. */
export function cacheSizesOf(text: string, libraryBytes: number): number[] {
  return withErrorContext('--cache', () => {
    const sizes = text
      .split(',')
      .flatMap(sizeRange)
      .map((size) => parseSizeOf(size, libraryBytes));
    if (sizes.includes(Infinity)) throw new InputError('Give finite sizes. 100% holds the whole library.');
    if (sizes.length > MAX_SIZES)
      throw new InputError(`That makes over ${MAX_SIZES} sizes. Take longer steps.`);
    return [...new Set(sizes)].sort((a, b) => a - b);
  });
}

/** Throws unless the policy's misses are those of one cache of a given size. */
export function checkCurvePolicy(policy: string, plugins?: readonly Plugin[]): void {
  const { ram, definition } = resolvePolicy(policy, plugins);
  if (ram)
    throw new InputError(
      `Policy ${policy}: a curve is of the SSD cache alone. Leave out ${ram.definition.name}, or use a sweep.`,
    );
  if (definition.holdsLibrary)
    throw new InputError(
      `Policy ${policy} stores the whole library at any size of cache, so it has no curve.`,
    );
}

interface CurveOptions {
  readonly plugins?: readonly Plugin[];
  /** How many replays run at once. */
  readonly threads?: number;
  readonly progress?: Progress;
}

async function byReplay(
  trace: Trace,
  configs: readonly RunConfig[],
  { threads, progress }: CurveOptions,
): Promise<CurveCounts[]> {
  const { runJobs } = await import('../jobs/pool.js');
  const points: CurveCounts[] = [];
  await runJobs(
    configs.map((config) => ({ trace, config })),
    {
      threads,
      progress,
      onOutcome(index, outcome) {
        if ('failure' in outcome) throw failureOf(configs[index], outcome.failure);
        const { reads, hits, watched_bytes, hit_bytes } = outcome.result.summary;
        points[index] = {
          method: 'replay',
          reads,
          misses: reads - hits,
          read_bytes: watched_bytes,
          missed_bytes: watched_bytes - hit_bytes,
        };
      },
    },
  );
  return points;
}

function byShortcut(
  trace: Trace,
  configs: readonly RunConfig[],
  { plugins, progress }: CurveOptions,
): CurveCounts[] | undefined {
  const [config] = configs;
  const log = objectLogOf(trace, config);
  if (!log) return undefined;
  const totals = { reads: log.title.length - log.firstMeasured, read_bytes: log.measuredBytes };
  try {
    return shortcutMisses(log, configs, plugins, progress)?.map((misses) => ({ ...totals, ...misses }));
  } catch (error) {
    const place = config.plugin ? placeIn(config.plugin.file, error) : '';
    throw failureOf(config, { message: messageOf(error) + place, badInput: error instanceof InputError });
  }
}

function failureOf({ policy }: RunConfig, { message, badInput }: JobError): Error {
  return new (badInput ? InputError : Error)(`Policy ${policy} failed: ${message}`);
}

/** The counts of runs on `single` that differ only in the size of the cache, which ascends, by the quickest exact method. */
export async function findCurve(
  trace: Trace,
  configs: readonly RunConfig[],
  options: CurveOptions = {},
): Promise<CurveCounts[]> {
  return byShortcut(trace, configs, options) ?? byReplay(trace, configs, options);
}
