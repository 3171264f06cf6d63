import fc from 'fast-check';
import { it } from 'vitest';
import { listPolicies } from '../../src/policies/registry.js';
import { randomCase, seeds } from './random-workload.js';

/** Options of the driver, which every policy takes. */
const VARIANTS = ['', ':chunk=45s', ':chunk=16MB,pin=off', ':source=least-loaded'];

/** One test per registered policy: `check(workload, options)` must hold on seeded random cases. */
export function forEveryPolicy(check) {
  it.each(listPolicies().map(({ name }) => name))('under %s', (name) => {
    for (const policy of VARIANTS.map((variant) => name + variant)) {
      fc.assert(
        fc.property(seeds, fc.constant(policy), (seed) => {
          const { topology, workload } = randomCase(seed, { days: 3 });
          check(workload, { policy, topology, seed, warmup: 0 });
        }),
        { numRuns: 2 },
      );
    }
  });
}
