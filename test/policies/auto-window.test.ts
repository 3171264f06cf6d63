import { expect, it } from 'vitest';
import { simulate } from '../../src/jobs/simulate.js';
import { AutoWindow } from '../../src/policies/ram/auto-window.js';
import { generateTrace } from '../../src/trace/workloads/generate.js';

it('takes the window whose shadow has lately done best', () => {
  const clock = { now: 0 };
  const used = [];
  const gains = { 1: 1, 7: 1, 45: 2, 300: 0 };
  const auto = new AutoWindow(
    clock,
    (window) => used.push([clock.now, window]) && { joined() {}, countWindow() {} },
    (window) => ({
      hitBytes: 0,
      join() {
        this.hitBytes += gains[window];
      },
    }),
  );
  for (; clock.now < 10 * 3600; clock.now += 60) {
    if (clock.now === 5 * 3600) gains[300] = 4;
    auto.joined({});
  }
  // From 5 h the lead of 45 s, 2 against 0, decays against 4 against 2: they cross after about one half-life.
  expect(used.map(([, window]) => window)).toEqual([1, 45, 300]);
  expect(Math.abs(used[2][0] - 6 * 3600)).toBeLessThanOrEqual(600);
});

it('comes within half a point of the best of its fixed windows', () => {
  const trace = generateTrace('zipf', { settings: { span: '5h', interval: '6s' } });
  const hitRatio = (window) =>
    simulate(trace, { policy: `carte:window=${window}`, topology: 'single', ram: '7GB' }).summary.hit_ratio;
  const fixed = [1, 7, 45, 300].map(hitRatio);
  expect(Math.max(...fixed) - Math.min(...fixed)).toBeGreaterThan(0.02);
  expect(hitRatio('auto')).toBeGreaterThan(Math.max(...fixed) - 0.005);
});
