import fc from 'fast-check';
import { expect, it } from 'vitest';
import { EventQueue } from '../../src/engine/event-queue.js';

it('the event queue agrees with a sorted list through any pushes and pops', () => {
  // A fixed delay fills the lane, and the others send events to the heap. No delay means a pop.
  const delay = fc.oneof(fc.constant(5), fc.nat(6), fc.constant(undefined));
  const change = fc.record({ delay, rank: fc.integer({ min: -2, max: 2 }) });
  fc.assert(
    fc.property(fc.noBias(fc.array(change, { maxLength: 200, size: 'max' })), (changes) => {
      const event = new Float64Array(3);
      const queue = new EventQueue(event);
      const waiting: number[][] = [];
      let now = 0;
      const pop = () => {
        waiting.sort((x, y) => x[0] - y[0] || x[1] - y[1]);
        now = waiting[0][0];
        expect(queue.nextTime).toBe(now);
        queue.pop();
        expect([...event]).toEqual(waiting.shift());
      };
      changes.forEach(({ delay, rank }, serial) => {
        if (delay !== undefined) {
          // The order of full ties is not promised, so ranks are made distinct.
          event.set([now + delay, 1000 * rank + serial, serial + 0.5]);
          waiting.push([...event]);
          queue.push(event[0], event[1]);
        } else if (waiting.length > 0) pop();
      });
      while (waiting.length > 0) pop();
      expect(queue.nextTime).toBe(Infinity);
    }),
    { seed: 1 },
  );
});
