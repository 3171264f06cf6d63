// FIFO: admit every unit, and evict the one that was admitted earliest.
//
// No paper: a standard technique.
import { sitePolicy } from './policy.js';
import { TEXTBOOK } from './references.js';
import { UnitQueue } from './structures/unit-queue.js';

export const fifo = sitePolicy({
  name: 'fifo',
  summary: 'Admit everything; evict the earliest admitted',
  reference: TEXTBOOK,
  options: {},
  updates: ['unit-on-admission'],
  create(cache) {
    const queue = new UnitQueue(cache);
    return {
      admitted: (unit) => queue.push(unit),
      makeRoom: (_, room) => queue.fill(room),
    };
  },
});
