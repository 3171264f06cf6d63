// Subgradient search for the Lagrange multipliers that maximise the bound L(m) of lower-bound.ts.
//
// Any multipliers >= 0 give a valid bound, so the search decides only how tight the bound is. L is concave, and its
// subgradient for a slice is the bytes that the relaxed solution holds in that slice, minus the cache's capacity.
import type { Bands } from './bands.js';
import { LagrangianRelaxation } from './lagrangian-relaxation.js';

const STEPS = 150;
/** A step multiplies a multiplier by up to about exp(stride). The stride shrinks geometrically over the search. */
const FIRST_STRIDE = 1;
const LAST_STRIDE = 0.02;
/** MOMENTUM and MEMORY are Adam's decay rates for the mean and the mean square of the subgradient. */
const MOMENTUM = 0.7;
const MEMORY = 0.9;
/** Larger multipliers would barely raise the bound, and would cause rounding errors in the sums. */
const MAX_MULTIPLIER = 1000;

/** Returns the multipliers, one per slice, that gave the highest bound during the search. */
export function searchMultipliers(bands: Bands, sliceCount: number, capacityBytes: number): Float64Array {
  let best = { multipliers: new Float64Array(sliceCount) as Float64Array, bound: -Infinity };
  const subgradientAt = (multipliers: Float64Array): Float64Array => {
    const relaxation = new LagrangianRelaxation(multipliers);
    const bound = relaxation.solve(bands) - relaxation.holdingCostOf(capacityBytes);
    if (bound > best.bound) best = { multipliers, bound };
    return relaxation.heldBytes().map((bytes) => bytes - capacityBytes);
  };
  if (subgradientAt(best.multipliers).every((bytes) => bytes <= 0)) return best.multipliers;

  // Start with equal multipliers, doubled until the relaxed solution fits in the cache on average.
  let multipliers = best.multipliers.map(() => 0.1 / sliceCount);
  while (
    multipliers[0] < MAX_MULTIPLIER &&
    subgradientAt(multipliers).reduce((sum, bytes) => sum + bytes) > 0
  ) {
    multipliers = multipliers.map((multiplier) => 2 * multiplier);
  }

  // Ascend with the Adam update rule, applied to the logarithms of the multipliers so that they stay positive.
  const mean = new Float64Array(sliceCount);
  const meanSquare = new Float64Array(sliceCount);
  for (let step = 1; step <= STEPS; step++) {
    const stride = FIRST_STRIDE * (LAST_STRIDE / FIRST_STRIDE) ** (step / STEPS);
    const subgradient = subgradientAt(multipliers);
    multipliers = multipliers.map((multiplier, slice) => {
      mean[slice] += (1 - MOMENTUM) * (subgradient[slice] - mean[slice]);
      meanSquare[slice] += (1 - MEMORY) * (subgradient[slice] ** 2 - meanSquare[slice]);
      const spread = Math.sqrt(meanSquare[slice] / (1 - MEMORY ** step));
      return spread > 0
        ? Math.min(MAX_MULTIPLIER, multiplier * Math.exp((stride * mean[slice]) / spread))
        : multiplier;
    });
  }
  return best.multipliers;
}
