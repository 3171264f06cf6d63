import type { RunConfig } from '../../engine/config.js';
import type { Observer } from '../../metrics/observer.js';

export class TooManyUnderflows extends Error {}

/** Wider than the recorder's tolerance, so that whatever is counted here is an underflow there too. */
const MARGIN_SECONDS = 1e-3;

/** Ends a run by throwing once it has over `most` underflows, since a jammed run is slow and takes gigabytes. */
export function underflowWatch({ warmupSeconds, bufferSeconds }: RunConfig, most: number): Partial<Observer> {
  const stalled = new Set<number>();
  return {
    lagged({ request, askedAt }, seconds) {
      if (seconds <= bufferSeconds + MARGIN_SECONDS || askedAt < warmupSeconds) return;
      if (stalled.add(request).size > most) throw new TooManyUnderflows(`Over ${most} underflows.`);
    },
  };
}
