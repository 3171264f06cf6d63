// Hyperbolic caching: of a few units drawn at random, evict the one with the
// fewest requests per second in the cache.
//
//   vodring replay demo --plugin examples/hyperbolic.mjs --policy lru hyperbolic:samples=32
import { definePolicy } from 'vodring';

export default definePolicy({
  name: 'hyperbolic',
  summary: 'Evict the lowest request rate since admission, among a sample',
  options: { samples: 64 },
  create(cache, { samples }) {
    const stored = [];
    const requests = new Float64Array(cache.unitCount);
    const since = new Float64Array(cache.unitCount);
    const rate = (unit) => requests[unit] / (cache.now - since[unit] + 1);
    return {
      hit: (unit) => requests[unit]++,
      admitted(unit) {
        stored.push(unit);
        requests[unit] = 1;
        since[unit] = cache.now;
      },
      makeRoom(unit, room) {
        while (!room.enough) {
          const drawn = Array.from({ length: Math.max(1, samples) }, () =>
            Math.floor(cache.random() * stored.length),
          );
          const [place] = drawn
            .filter((at) => !cache.isPinned(stored[at]))
            .sort((a, b) => rate(stored[a]) - rate(stored[b]));
          if (place === undefined) continue;
          room.take(stored[place]);
          stored[place] = stored.at(-1);
          stored.pop();
        }
      },
    };
  },
});
