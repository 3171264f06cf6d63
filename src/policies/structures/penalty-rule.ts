import { option, type Option } from '../../base/options.js';
import type { Room } from '../../site/cache-policy.js';
import type { EvictionHeap } from './eviction-heap.js';

/** The `csf` option (cache stability factor) of the policies of Carbunar et al. */
export function csfOption(fallback: number): Option<number> {
  return option.number(
    fallback,
    "Cache stability factor: how many times its victims' penalty a unit must exceed",
  );
}

/** Compares two penalties, treating those that differ only by rounding as equal. */
export function comparePenalties(a: number, b: number): number {
  return Math.abs(a - b) <= 1e-12 * Math.max(a, b) ? 0 : a - b;
}

/** A penalty per byte as a key of the eviction heap. Single precision makes values that differ only by rounding tie. */
export function heapKeyOf(penaltyPerByte: number): number {
  return Math.fround(penaltyPerByte);
}

/** Equation 2 of Carbunar et al.: replace only when csf times the victims' penalties is below the unit's own. */
export function replaceByPenalty(
  unit: number,
  room: Room,
  evictionHeap: EvictionHeap,
  csf: number,
  penaltyOf: (unit: number) => number,
): void {
  const own = penaltyOf(unit);
  let lost = 0;
  if (own > 0)
    evictionHeap.fill(room, (victim) => comparePenalties(csf * (lost += penaltyOf(victim)), own) < 0);
}
