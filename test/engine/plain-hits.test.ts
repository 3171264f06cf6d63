// A plain hit takes a short path unless an extra observer is watching. Both paths must give the same result.
import { expect, it } from 'vitest';
import { resolveRun } from '../../src/engine/resolve.js';
import { runSimulation } from '../../src/engine/run.js';
import { generateTrace, loadTopology } from '../../src/index.js';

const cable = generateTrace('cable', { seed: 1, settings: { days: 3, requests: 3000, titles: 60 } });
const objects = { ...cable, titles: { ...cable.titles, bitrateBps: cable.titles.bitrateBps.map(() => 0) } };
/** Requests come often enough here to fill the hardware meter's batches. */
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
