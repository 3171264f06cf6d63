// Checks a design against all the cheaper ones, when there are few enough to run.
import type { Proof } from '../../store/plans.js';
import type { DesignRuns, Scenario } from './design-runs.js';
import type { Costed } from './design-search.js';
import { compareCosts, type Component, type Cost, costOfDesign, type Design, keyOf } from './offers.js';

/** No more designs than this are listed. */
const MAX_DESIGNS = 100_000;

/** The designs whose purchase costs less than `limit`, in ascending order of that, or undefined if there are too many. */
function cheaperDesigns(
  components: readonly Component[],
  policies: readonly string[],
  limit?: Cost,
): Costed[] | undefined {
  const found: Costed[] = [];
  const choice = components.map(() => 0);
  // Counts like an odometer. Prices rise with size, so once a digit makes the design too dear, it carries.
  for (let digit = 0; digit < components.length;) {
    const cost = costOfDesign(components, { policy: '', choice });
    if (!limit || compareCosts(cost, limit) < 0) {
      if (
        found.push(...policies.map((policy) => ({ policy, choice: [...choice], cost }))) * components.length >
        20 * MAX_DESIGNS
      )
        return undefined;
      digit = 0;
    } else choice[digit++] = 0;
    while (digit < components.length && ++choice[digit] === components[digit].offers.length)
      choice[digit++] = 0;
  }
  return found.length > MAX_DESIGNS ? undefined : found.sort((a, b) => compareCosts(a.cost, b.cost));
}

/** The designs in which no single size can rise without leaving the list. */
function largestAmong(designs: readonly Costed[]): Costed[] {
  const listed = new Set(designs.map(keyOf));
  return designs.filter(({ policy, choice }) =>
    choice.every((offer, at) => !listed.has(keyOf({ policy, choice: choice.with(at, offer + 1) }))),
  );
}

/** All the designs are run, and not only the largest, if that takes at most this share of the budget. */
const SHARE_FOR_ALL = 0.25;

/** Looks for a design cheaper than `start` that holds in all scenarios, by trying at most `budget` designs. */
export async function enumerate(
  runs: DesignRuns,
  policies: readonly string[],
  start: Costed | undefined,
  scenarios: readonly Scenario[],
  budget: number,
): Promise<{ best?: Costed; proof: Proof }> {
  let best = start;
  let left = cheaperDesigns(runs.setup.components, policies, best?.cost);
  let proof: Proof = 'all';
  while (left && left.length > 0) {
    const batch: Costed[] = left.length <= SHARE_FOR_ALL * budget ? left : largestAmong(left);
    if (batch.length > budget) return { best, proof: 'none' };
    const done = new Set<Design>(batch);
    const missed: Design[] = [];
    for (const [at, design] of batch.entries()) {
      if (best && compareCosts(design.cost, best.cost) >= 0) break;
      budget--;
      if (runs.hasMissed(design, scenarios)) {
        missed.push(design);
        continue;
      }
      const first = runs.test(design, scenarios[0]);
      for (const next of batch.slice(at + 1, at + 9)) runs.speculate(next, scenarios[0]);
      if (!(await first).meets || !(await runs.holds(design, scenarios))) {
        missed.push(design);
        continue;
      }
      const cost = await runs.cost(design);
      if (!best || compareCosts(cost, best.cost) < 0) best = { ...design, cost };
    }
    left = left.filter((design) => !done.has(design) && (!best || compareCosts(design.cost, best.cost) < 0));
    if (left.length <= SHARE_FOR_ALL * budget) continue;
    const isBelowMiss = ({ policy, choice }: Design): boolean =>
      missed.some((miss) => miss.policy === policy && choice.every((offer, at) => offer <= miss.choice[at]));
    left = left.filter((design) => !isBelowMiss(design));
    proof = 'largest';
  }
  return { best, proof: left ? proof : 'none' };
}
