// A hit marks its unit. A hand circles from the oldest unit to the newest, clears marks, and evicts the first
// unit that has none. Survivors keep their places, so new units meet the hand sooner than proven ones.
import { NONE } from '../base/indexed-heap.js';
import { sitePolicy } from './policy.js';
import { UnitList } from './structures/unit-list.js';

export const sieve = sitePolicy({
  name: 'sieve',
  summary: 'Admit everything; a circling hand evicts the first unit with no hit since it last passed',
  reference: 'As in libCacheSim',
  options: {},
  create(cache) {
    const queue = new UnitList(cache.unitCount);
    const marked = new Uint8Array(cache.unitCount);
    let hand = NONE;
    return {
      hit: (unit) => void (marked[unit] = 1),
      admitted: (unit) => queue.push(unit),
      makeRoom(_, room) {
        // Two laps reach every unpinned unit, and those suffice.
        while (!room.enough) {
          const unit = hand === NONE ? queue.oldest : hand;
          hand = queue.after(unit);
          if (marked[unit]) marked[unit] = 0;
          else if (room.take(unit)) queue.remove(unit);
        }
      },
    };
  },
});
