import { option, type Option } from '../../base/options.js';
import type { Room } from '../../site/cache-policy.js';
import type { Ranking } from './ranking.js';

export function csfOption(fallback: number): Option<number> {
  return option.number(
    fallback,
    "Cache stability factor: how many times its victims' penalty a unit must exceed",
  );
}

/** Equation 2 of Carbunar et al.: replace only when csf times the victims' penalties is below the unit's own. */
export function replaceByPenalty(
  unit: number,
  room: Room,
  ranking: Ranking,
  csf: number,
  penaltyOf: (unit: number) => number,
): void {
  // An exact tie declines, whichever way its sums were rounded.
  const own = penaltyOf(unit) * (1 - 1e-12);
  let lost = 0;
  if (own > 0) ranking.fill(room, (victim) => csf * (lost += penaltyOf(victim)) < own);
}
