// A plain hit takes a short path, and objects on one cache are replayed with no network, unless an extra observer is
// watching. Both must give the result of the general path.
import { expect, it, onTestFinished, vi } from 'vitest';
import { ObjectCache } from '../../src/engine/one-cache/object-cache.js';
import { resolveRun } from '../../src/engine/resolve.js';
import { runSimulation } from '../../src/engine/run.js';
import { generateTrace, loadTopology } from '../../src/index.js';
import { listPolicies } from '../../src/policies/registry.js';
import { giveRates } from '../support/every-policy.js';
import { traceOf } from '../support/workload.js';

const cable = generateTrace('cable', { seed: 1, settings: { days: 3, requests: 3000, titles: 60 } });
const objects = { ...cable, titles: { ...cable.titles, bitrateBps: cable.titles.bitrateBps.map(() => 0) } };
/** Requests come often enough here to fill whole batches. */
const interactive = generateTrace('interactive', {
  seed: 1,
  settings: { titles: 12, interval: '10s', span: '2h', 'max-length': '20min', sites: 2 },
});
const fail = ['v1-v2:at=1d21h,for=2h', 'v3:at=2d1h,for=1h'];
const HARDWARE = /^(hardware|operation)|(cpu|memory)_seconds$/;

/** The paths of the values that differ. Hardware work is summed in another order, which moves its last digits. */
function differences(x, y, path = '') {
  if (Object.is(x, y)) return [];
  if (x && y && typeof x === 'object')
    return Object.keys({ ...x, ...y }).flatMap((key) =>
      differences(x[key], y[key], path ? `${path}.${key}` : key),
    );
  return HARDWARE.test(path) && Math.abs(x - y) < 1e-9 * Math.abs(x) ? [] : [path];
}

it.each([
  ['whole titles, with a warm-up that ends within a day', cable, { policy: 'lru', warmup: '30.5h' }],
  ['overloaded links and failures', cable, { policy: 'pbc', link: '30Mbps', fail }],
  ['a policy that follows its viewers', cable, { policy: 'cc', warmup: '1d' }],
  ['chunks', cable, { policy: 'cc:chunk=10min', link: '60Mbps', warmup: '1d', fail }],
  ['parents, and no pins', cable, { policy: 'fifo:pin=off', topology: 'two-level' }],
  ['placements', cable, { policy: 'coop', link: '100Mbps' }],
  ['objects', objects, { policy: 'lru', warmup: '1d', fail }],
  ['objects in chunks', objects, { policy: 'sieve:chunk=500MB' }],
  ['jumps and pauses', interactive, { policy: 'lru', cache: '70%' }],
  ['merged streams', interactive, { policy: 'lru', cache: '70%', delivery: 'patching' }],
])('counts the same by both paths: %s', (_, trace, { topology = 'warren', ...options }) => {
  const config = resolveRun(trace, loadTopology(topology), { cache: '30%', ...options });
  let hits = 0;
  const observe = () => ({ read: (_, outcome) => void (hits += Number(outcome === 'hit')) });
  const general = runSimulation(trace, config, undefined, { observe });
  expect(hits).toBeGreaterThan(200);
  expect(differences(runSimulation(trace, config), general).slice(0, 5)).toEqual([]);
});

/** Whether a run of the objects on `single` went without a network. It must equal the general path either way. */
function isReplayedAlone(options, trace = objects, topology = 'single') {
  const play = vi.spyOn(ObjectCache.prototype, 'play');
  onTestFinished(() => play.mockRestore());
  const config = resolveRun(trace, loadTopology(topology), { cache: '20%', warmup: '108030s', ...options });
  const general = runSimulation(trace, config, undefined, { observe: () => ({}) });
  expect(play).not.toHaveBeenCalled();
  expect(differences(runSimulation(trace, config), general).slice(0, 5)).toEqual([]);
  return play.mock.calls.length > 0;
}

const NEED_MORE = ['replicate', 'prefix', 'nac', 'nac-seg', 'spa', 'cc', 'coop', 'hr', 'belady'];

it.each(listPolicies().map(({ name }) => name))(
  'replays objects on one cache as the general path does: %s',
  (policy) => {
    giveRates();
    expect(isReplayedAlone({ policy })).toBe(!NEED_MORE.includes(policy));
  },
);

it.each([
  [{ policy: 'lru:source=origin', warmup: 'repeat' }, true],
  [{ policy: 'pbc', warmup: '0', growth: 3 }, true],
  [{ policy: 'lru:guaranteed-hits=on' }, false],
  [{ policy: 'lru', link: '1Gbps' }, false],
  [{ policy: 'lru', fail: ['v1:at=2d,for=1h'] }, false],
  [{ policy: 'lru', recordFlows: true }, false],
])('needs no network for objects under %j: %s', (options, isAlone) => {
  expect(isReplayedAlone(options)).toBe(isAlone);
});

it('needs the network for video, and for several caches', () => {
  expect(isReplayedAlone({ policy: 'lru' }, cable)).toBe(false);
  expect(isReplayedAlone({ policy: 'lru', link: 'unlimited' }, objects, 'warren')).toBe(false);
});

it('splits a minute of the link where the warm-up ends', () => {
  const requests = [10, 40].map((at, index) => ({ at, title: 'ab'[index] }));
  const trace = traceOf({ titles: { a: { size: 1 }, b: { size: 2 } }, requests });
  expect(isReplayedAlone({ policy: 'lru', cache: 3, warmup: 30 }, trace)).toBe(true);
});
