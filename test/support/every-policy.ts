import fc from 'fast-check';
import { it, onTestFinished, vi } from 'vitest';
import { listPolicies } from '../../src/policies/registry.js';
import * as workloads from '../../src/trace/workloads/generate.js';
import { caseCount, oneIn } from './full-run.js';
import { randomCase, seeds } from './random-workload.js';

/** Options of the driver, which every policy takes. */
const VARIANTS = ['', ':chunk=45s', ':chunk=16MB,pin=off', ':source=least-loaded'];

/** Made-up rates, which often tie and keep overtaking each other. */
function shiftingRate(title, time) {
  return (title * 5 + Math.floor(time / 600) * (title % 3)) % 7;
}

/** Until the running test ends, traces have `at(title, epoch seconds)` as their true rates, as if generated. */
export function giveRates(at = shiftingRate, steady = false) {
  const spy = vi
    .spyOn(workloads, 'trueRates')
    .mockImplementation(({ titles }) => ({ titleCount: titles.sizeBytes.length, steady, at }));
  onTestFinished(() => spy.mockRestore());
}

/** One test per registered policy: `check(workload, options)` must hold on seeded random cases. */
export function forEveryPolicy(check, variants = VARIANTS) {
  const names = listPolicies().map(({ name }) => name);
  it.each(names)('under %s', (name) => {
    giveRates();
    const chosen = oneIn(2, variants, names.indexOf(name));
    for (const policy of chosen.map((variant) => name + variant)) {
      fc.assert(
        fc.property(seeds, fc.constant(policy), (seed) => {
          const { topology, workload } = randomCase(seed, { days: 3 });
          check(workload, { policy, topology, seed, warmup: 0 });
        }),
        { numRuns: caseCount(2) },
      );
    }
  });
}
