import { option, type Option } from '../../base/options.js';
import type { Room } from '../../site/cache-policy.js';
import type { EvictionHeap } from './eviction-heap.js';

export function csfOption(fallback: number): Option<number> {
  return option.number(
    fallback,
    "Cache stability factor: how many times its victims' penalty a unit must exceed",
  );
}

/** Orders two penalties. Those that are equal on paper tie, whichever way their sums were rounded. */
export function comparePenalties(a: number, b: number): number {
  return Math.abs(a - b) <= 1e-12 * Math.max(a, b) ? 0 : a - b;
}

/** Equation 2 of Carbunar et al.: replace only when csf times the victims' penalties is below the unit's own. */
export function replaceByPenalty(
  unit: number,
  room: Room,
  ranking: EvictionHeap,
  csf: number,
  penaltyOf: (unit: number) => number,
): void {
  const own = penaltyOf(unit);
  let lost = 0;
  if (own > 0) ranking.fill(room, (victim) => comparePenalties(csf * (lost += penaltyOf(victim)), own) < 0);
}
