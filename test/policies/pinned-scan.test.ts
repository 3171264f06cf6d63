import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { UnitCache } from '../../src/site/unit-cache.js';
import { replay } from '../support/replay.js';

const [PINNED, FREE, MISSES] = [200, 5, 400];

/** The oldest titles are watched throughout, while objects of the same size pass through the rest of the cache. */
function crowdedWorkload() {
  const [titles, requests] = [{}, []];
  const ask = (title, times) => {
    for (let time = 0; time < times; time++) requests.push({ at: requests.length, title });
  };
  for (let title = 0; title < PINNED; title++) {
    titles[`film${title}`] = { size: 1e6, bitrate: 8 };
    ask(`film${title}`, 1);
  }
  for (let title = 0; title < MISSES; title++) {
    titles[`object${title}`] = { size: 1e6 };
    // Later objects are asked for more often, or a policy that admits by frequency would evict nothing.
    ask(`object${title}`, title < FREE ? 1 : 2);
  }
  return { titles, requests };
}

describe('a cache whose oldest titles are pinned', () => {
  // A scan from the oldest would ask PINNED times for each of the MISSES, which is 80,000 in all.
  it.each(['lru', 'fifo', 'second-hit:requests=1', 'prefix:chunk=off', 's3fifo', 'arc', 'wtinylfu:window=0'])(
    'does not look at them again for each miss under %s',
    (policy) => {
      const isPinned = vi.spyOn(UnitCache.prototype, 'isPinned');
      onTestFinished(() => isPinned.mockRestore());
      const { summary } = replay(crowdedWorkload(), { policy, cache: (PINNED + FREE) * 1e6 });
      expect(summary.evictions).toBeGreaterThan(0);
      expect(isPinned.mock.calls.length).toBeLessThan(10 * (PINNED + MISSES));
    },
  );
});
