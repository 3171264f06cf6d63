import { describe, expect, it } from 'vitest';
import { formatSpec } from '../../src/base/spec.js';
import { replay } from '../support/replay.js';
import { BLOCK, windowWorkload } from '../twin/window-workload.js';
import { windowTwin } from '../twin/window.js';

const ONE_POINT = 0.01;
const RAM = 500 * BLOCK;
const MIXED = { leave: 0.4, resume: 0.2, interact: 0.3, together: 0.2, bitrates: [1, 1, 4] };
const CASES = [
  ['whole viewings', {}],
  ['early leavers and offsets', { leave: 0.7, resume: 0.4 }],
  ['pauses and jumps', { interact: 0.5 }],
  ['mixed bitrates and simultaneous starts', { bitrates: [1, 4], together: 0.4 }],
  ['few feeds', {}, { feeds: 20 }],
  ['all of those', MIXED, { feeds: 15 }],
  ['newcomers refused', { leave: 0.4, resume: 0.2 }, { feeds: 20, newcomers: 'refuse' }],
];

describe.each([
  ['interval', {}],
  ['ccvc', {}],
  ['carte', { window: 30 }],
  ['carte', { window: 30, protect: 'off' }],
  // Protected sequences fill the memory. With few feeds too, one block more or less of it can move the twin's own hit
  // ratio by two points on the short workload, so that case runs for longer.
  ['carte', { window: 120 }, 2400],
])('%s %o is within a point of its twin', (name, options, viewers = undefined) => {
  it.each(CASES.map(([label, shape, limit], seed) => ({ label, shape, limit, seed })))(
    'with $label',
    ({ shape, limit, seed }) => {
      const workload = windowWorkload(seed, { ...shape, viewers: limit && viewers });
      const settings = { ...options, ...limit };
      const { memory, feed, starved, blocked, drops } = windowTwin(workload, { name, ram: RAM, ...settings });
      expect(drops).toBeGreaterThan(100);
      expect(starved > 0).toBe(limit !== undefined);
      expect(blocked > 0).toBe(limit?.newcomers === 'refuse');

      const policy = formatSpec({ name, settings });
      const { summary } = replay(workload, { policy, ram: RAM, recordFlows: false });
      expect(summary.reads).toBe(memory + feed + starved + blocked);
      expect(Math.abs(summary.hit_ratio - memory / summary.reads)).toBeLessThan(ONE_POINT);
      expect(Math.abs(summary.served_ratio - (memory + feed) / summary.reads)).toBeLessThan(ONE_POINT);
    },
  );
});
