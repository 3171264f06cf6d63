import type { RunConfig } from '../model/config.js';
import { isUnderflow, type Observer } from '../model/observer.js';

export class TooManyUnderflows extends Error {}

/**
 * An observer that aborts the run, by throwing, once it has more than `maxUnderflows` underflows. A planning search
 * uses this to skip the rest of a run that has already missed its target.
 */
export function underflowWatch({ warmupSeconds, bufferSeconds }: RunConfig, most: number): Partial<Observer> {
  const underflowed = new Set<number>();
  return {
    harmed({ request, askedAt }, harm, lagSeconds) {
      const counts =
        harm === 'stalled'
          ? isUnderflow(lagSeconds, bufferSeconds)
          : harm === 'refused' || harm === 'abandoned';
      if (!counts || askedAt < warmupSeconds) return;
      if (underflowed.add(request).size > most) throw new TooManyUnderflows(`Over ${most} underflows.`);
    },
  };
}
