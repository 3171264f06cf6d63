import { expect, it } from 'vitest';
import { Network } from '../../src/network/network.js';
import { TestFlow } from './scenario.js';

it('moves on from a scan of viewers that is handled a moment early, as the engine does on a tie', () => {
  const clock = { now: 0 };
  const network = new Network(clock, [50], { patienceSeconds: 300 });
  const stream = new TestFlow({ bytes: 1e6, bytesPerSecond: 100, isStream: true }, () => {});
  network.start(stream, { id: 0, links: [0] });
  expect(network.nextEventTime).toBe(300);
  clock.now = 300 - 5e-5;
  network.step();
  // At half speed the viewer is now 150 s behind, and cannot give up for another 150 s.
  expect(network.nextEventTime).toBeCloseTo(450, 3);
});
