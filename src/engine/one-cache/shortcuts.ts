// The ways to get a miss-ratio curve without a whole replay for each size. Each applies only where it gives exactly the
// figures of a replay on `single`.
import { READS_PER_REPORT, stages, type Progress } from '../../base/progress.js';
import type { RunConfig } from '../../model/config.js';
import { Units } from '../../model/units.js';
import { lru } from '../../policies/lru.js';
import type { Plugin } from '../../policies/plugin.js';
import { resolvePolicy, type ResolvedPolicy } from '../../policies/spec.js';
import { vhosOf } from '../../topology/topology.js';
import { lruMisses } from './lru-stack.js';
import { isPlainCache, ObjectCache } from './object-cache.js';
import type { Misses, ObjectLog } from './object-log.js';

export interface ShortcutMisses extends Misses {
  readonly method: 'one-pass' | 'no-network';
}

function cacheOf({ topology }: RunConfig): { site: number; capacityBytes: number } {
  const [site] = vhosOf(topology);
  return { site, capacityBytes: topology.sites[site].cacheBytes };
}

/** Runs the policy in an `ObjectCache` of each size. Gives up as soon as it asks for more than such a cache has. */
function withoutNetwork(
  log: ObjectLog,
  resolved: ResolvedPolicy,
  configs: readonly RunConfig[],
  nextStage: () => Progress,
): Misses[] | undefined {
  // A flag, and not a class of error, because a plug-in may catch the error.
  let needsReplay = false;
  function needsNetwork(): never {
    needsReplay = true;
    throw new Error('The policy needs a replay.');
  }
  const units = new Units(log.titles, resolved.values.chunk);
  const { length } = log.title;

  function missesOf(config: RunConfig): Misses {
    const report = nextStage();
    const cache = new ObjectCache({ log, units, seed: config.seed, needsNetwork, ...cacheOf(config) });
    const policy = cache.createPolicy(resolved);
    for (let from = 0; from < length && !needsReplay; from += READS_PER_REPORT) {
      cache.play(policy, from, Math.min(length, from + READS_PER_REPORT));
      report(from / length);
    }
    return { misses: cache.misses, missed_bytes: cache.missed_bytes };
  }

  try {
    // Largest first: V8 compiles the code again when counts of bytes first outgrow 32 bits.
    const misses = configs.toReversed().map(missesOf).reverse();
    return needsReplay ? undefined : misses;
  } catch (error) {
    if (needsReplay) return undefined;
    throw error;
  }
}

/**
 * The misses of runs on `single` that differ only in the size of the cache, which ascends. Undefined if they have to be
 * replayed.
 */
export function shortcutMisses(
  log: ObjectLog,
  configs: readonly RunConfig[],
  plugins?: readonly Plugin[],
  progress?: Progress,
): ShortcutMisses[] | undefined {
  const policy = resolvePolicy(configs[0].resolvedPolicy, plugins);
  if (!isPlainCache(policy)) return undefined;
  // Not by name, since a plug-in may take the name.
  const isLru = policy.definition.start === lru.start;
  const leastForStack = isLru ? log.titles.sizeBytes.reduce((most, size) => Math.max(most, size)) : Infinity;
  const driven = configs.filter((config) => cacheOf(config).capacityBytes < leastForStack);
  const stacked = configs.slice(driven.length).map((config) => cacheOf(config).capacityBytes);
  const nextStage = stages(progress, driven.length + Math.min(1, stacked.length));
  const small = driven.length > 0 ? withoutNetwork(log, policy, driven, nextStage) : [];
  if (!small) return undefined;
  const large = stacked.length > 0 ? lruMisses(log, stacked, nextStage()) : [];
  return [
    ...small.map((misses) => ({ ...misses, method: 'no-network' as const })),
    ...large.map((misses) => ({ ...misses, method: 'one-pass' as const })),
  ];
}
