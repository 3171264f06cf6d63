import { mean } from 'simple-statistics';
import { describe, expect, it, vi } from 'vitest';
import { randomStream } from '../../src/base/random.js';
import { cdc } from '../../src/policies/ram/cdc.js';
import { replay } from '../support/replay.js';
import { twinCdc } from '../twin/cdc.js';

const SEEDS = [1, 4, 10];
const KINDS = {
  'whole viewings': {},
  'leaving, offsets and mixed bitrates': { restless: true },
  'a feed limit': { restless: true, limited: true },
};

function scenario(seed, { restless = false, limited = false }) {
  const random = randomStream(seed, 'cdc');
  const between = (least, most) => least + Math.floor(random() * (most - least + 1));
  const lengths = Array.from({ length: between(1, 3) }, () => between(50, 90));
  const bitrates = lengths.map(() => (restless ? 1000 * between(1, 3) : 1000));
  const titles = Object.fromEntries(
    lengths.map((length, title) => [
      `t${title}`,
      { size: length * bitrates[title], bitrate: 8 * bitrates[title] },
    ]),
  );
  const pause = between(4, 10);
  let at = 0;
  const requests = Array.from({ length: 200 }, () => {
    const title = Math.floor(random() ** 2 * lengths.length);
    const offset = restless && random() < 0.3 ? between(1, lengths[title] - 1) : 0;
    const duration = restless && random() < 0.5 ? between(1, 50) : undefined;
    return { at: (at += between(0, pause)), title: `t${title}`, offset, duration };
  });
  const library = Object.values(titles).reduce((sum, { size }) => sum + size, 0);
  const ram = 1000 * Math.round((library * between(15, 70)) / 100_000);
  const rules = { slot: between(1, 2), buffer: between(1, 4), longest: between(4, 12) };
  return { workload: { titles, requests }, ram, rules: limited ? { ...rules, feeds: between(2, 5) } : rules };
}

/** Replays, and checks after every event that what the gaps hold is reserved and that what is reserved fits. */
function auditedReplay(workload, ram, rules) {
  const { plan } = cdc;
  let excess = -Infinity;
  const audited = (view, policy) =>
    new Proxy(policy, {
      get(target, key) {
        if (key === 'nextEventTime') {
          excess = Math.max(excess, view.heldBytes - target.usedBytes, target.usedBytes - ram);
        }
        return typeof target[key] === 'function' ? target[key].bind(target) : target[key];
      },
    });
  const spy = vi.spyOn(cdc, 'plan').mockImplementation((options) => {
    const real = plan(options);
    return { ...real, policyOf: (view) => audited(view, real.policyOf(view)) };
  });
  const settings = Object.entries(rules).map((setting) => setting.join('='));
  const result = replay(workload, { policy: `cdc:${settings}`, ram, recordFlows: false });
  spy.mockRestore();
  expect(excess).toBeGreaterThan(-Infinity);
  expect(excess).toBeLessThan(1);
  return result;
}

describe.each(['none', 'fixed', 'split'])('cdc:links=%s and its twin', (links) => {
  it.each(Object.keys(KINDS))('agree with %s', { timeout: 60_000 }, (kind) => {
    const errors = SEEDS.map((seed) => {
      const { workload, ram, rules } = scenario(seed, KINDS[kind]);
      const twin = twinCdc(workload, { ...rules, links, ram });
      const result = auditedReplay(workload, ram, { ...rules, links });
      expect(result.summary.reads).toBe(twin.blocks);
      expect(Math.abs(result.ram[0].blocked_viewings - twin.blocked)).toBeLessThanOrEqual(1);
      const { hit_ratio, served_ratio } = result.summary;
      return Math.max(
        Math.abs(hit_ratio - twin.hits / twin.blocks),
        Math.abs(served_ratio - twin.served / twin.blocks),
      );
    });
    // The twin evicts between rounds. With a few feeds, that fraction of a second can decide who holds one for a whole
    // viewing, so those runs are judged together.
    if (KINDS[kind].limited) expect(mean(errors)).toBeLessThan(0.01);
    else expect(Math.max(...errors)).toBeLessThan(0.005);
  });
});
