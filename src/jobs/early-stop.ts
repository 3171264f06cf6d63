import type { RunConfig } from '../model/config.js';
import { isUnderflow, type Observer } from '../model/observer.js';

export class TooManyUnderflows extends Error {}

/** Ends a run by throwing once it has over `most` underflows, since the rest of it cannot change the verdict. */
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
