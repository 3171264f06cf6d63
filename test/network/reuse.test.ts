import { expect, it } from 'vitest';
import { randomStream } from '../../src/base/random.js';
import { Network } from '../../src/network/network.js';
import { runUntil, TestFlow } from './scenario.js';

/** When each of 6,000 streams ends. They have many bitrates, and overload their link by turns. */
function finishes(reusesObjects) {
  const random = randomStream(1, 'reuse');
  const clock = { now: 0 };
  const network = new Network(clock, [3000]);
  const [times, spare] = [[], []];
  for (let index = 0; index < 6000; index++) {
    runUntil(network, clock, clock.now + random() * (index % 200 < 100 ? 1 : 3));
    const plan = { bytes: 1000 + Math.floor(3000 * random()), bytesPerSecond: 40 + 200 * random() };
    const create = () =>
      new TestFlow({ ...plan, isStream: true }, function () {
        times[this.index] = clock.now;
        if (reusesObjects) spare.push(this);
      });
    network.start(Object.assign(spare.pop() ?? create(), plan, { index }), { id: 0, links: [0] });
  }
  runUntil(network, clock, Infinity);
  return times;
}

it("gives the same times, to the last bit, when a finished stream's object is used for the next", () => {
  const fresh = finishes(false);
  expect(fresh.filter((time) => time > 0)).toHaveLength(6000);
  expect(finishes(true)).toEqual(fresh);
});
