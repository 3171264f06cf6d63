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
const HIGHEST_PRICE = 1000;

/** Returns the multipliers, one per slice, that gave the highest bound during the search. */
export function searchPrices(bands: Bands, sliceCount: number, capacityBytes: number): Float64Array {
  let best = { prices: new Float64Array(sliceCount) as Float64Array, bound: -Infinity };
  const excessAt = (prices: Float64Array): Float64Array => {
    const tenancy = new LagrangianRelaxation(prices);
    const bound = tenancy.solve(bands) - tenancy.rentOf(capacityBytes);
    if (bound > best.bound) best = { prices, bound };
    return tenancy.heldBytes().map((bytes) => bytes - capacityBytes);
  };
  if (excessAt(best.prices).every((bytes) => bytes <= 0)) return best.prices;

  // Start with equal multipliers, doubled until the relaxed solution fits in the cache on average.
  let prices = best.prices.map(() => 0.1 / sliceCount);
  while (prices[0] < HIGHEST_PRICE && excessAt(prices).reduce((sum, bytes) => sum + bytes) > 0) {
    prices = prices.map((price) => 2 * price);
  }

  // Ascend with the Adam update rule, applied to the logarithms of the multipliers so that they stay positive.
  const mean = new Float64Array(sliceCount);
  const meanSquare = new Float64Array(sliceCount);
  for (let step = 1; step <= STEPS; step++) {
    const stride = FIRST_STRIDE * (LAST_STRIDE / FIRST_STRIDE) ** (step / STEPS);
    const excess = excessAt(prices);
    prices = prices.map((price, slice) => {
      mean[slice] += (1 - MOMENTUM) * (excess[slice] - mean[slice]);
      meanSquare[slice] += (1 - MEMORY) * (excess[slice] ** 2 - meanSquare[slice]);
      const spread = Math.sqrt(meanSquare[slice] / (1 - MEMORY ** step));
      return spread > 0 ? Math.min(HIGHEST_PRICE, price * Math.exp((stride * mean[slice]) / spread)) : price;
    });
  }
  return best.prices;
}
