import fc from 'fast-check';
import { expect, it } from 'vitest';
import { EventQueue } from '../../src/base/event-queue.js';

it('the event queue agrees with a sorted list through any pushes and pops', () => {
  // A fixed delay fills the FIFO, and the others send events to the wheel, or beyond its reach. No delay means a pop.
  const quarters = fc.nat(24).map((count) => count / 4);
  const long = fc.oneof(fc.integer({ min: 16_380, max: 16_390 }), fc.constantFrom(9000, 40_000, 2 ** 32));
  const delay = fc.oneof(fc.constant(5), quarters, long, { arbitrary: fc.constant(undefined), weight: 3 });
  const change = fc.record({ delay, rank: fc.integer({ min: -2, max: 2 }) });
  fc.assert(
    fc.property(fc.noBias(fc.array(change, { maxLength: 200, size: 'max' })), (changes) => {
      const queue = new EventQueue();
      const waiting: number[][] = [];
      let now = 0;
      const pop = () => {
        waiting.sort((x, y) => x[0] - y[0] || x[1] - y[1]);
        now = waiting[0][0];
        expect(queue.nextTime).toBe(now);
        expect(queue.pop()).toBe(waiting.shift()[2]);
      };
      changes.forEach(({ delay, rank }, serial) => {
        if (delay !== undefined) {
          // The order of full ties is not promised, so ranks are made distinct.
          waiting.push([now + delay, 1000 * rank + serial, serial]);
          queue.push(serial, now + delay, 1000 * rank + serial);
        } else if (waiting.length > 0) pop();
      });
      while (waiting.length > 0) pop();
      expect(queue.nextTime).toBe(Infinity);
    }),
    { seed: 1 },
  );
});
