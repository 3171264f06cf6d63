// Any prices give a true bound, so this search decides only how tight it is. The bound is concave in the prices, and
// rises with that of a slice in which the bands would hold more than the cache can.
import type { Bands } from './bands.js';
import { LagrangianRelaxation } from './lagrangian-relaxation.js';

const STEPS = 150;
/** A step changes a price by about e to the power of its stride, which shrinks from the first to the last. */
const FIRST_STRIDE = 1;
const LAST_STRIDE = 0.02;
const MOMENTUM = 0.7;
const MEMORY = 0.9;
/** Higher prices would gain little, and cost the sums their precision. */
const HIGHEST_PRICE = 1000;

/** The price of each slice at which the bands give the highest bound that was found. */
export function searchPrices(bands: Bands, sliceCount: number, capacityBytes: number): Float64Array {
  let best = { prices: new Float64Array(sliceCount) as Float64Array, bound: -Infinity };
  const excessAt = (prices: Float64Array): Float64Array => {
    const tenancy = new LagrangianRelaxation(prices);
    const bound = tenancy.solve(bands) - tenancy.rentOf(capacityBytes);
    if (bound > best.bound) best = { prices, bound };
    return tenancy.heldBytes().map((bytes) => bytes - capacityBytes);
  };
  if (excessAt(best.prices).every((bytes) => bytes <= 0)) return best.prices;

  // The start is the lowest even price, roughly, at which the cache is not overfull on average.
  let prices = best.prices.map(() => 0.1 / sliceCount);
  while (prices[0] < HIGHEST_PRICE && excessAt(prices).reduce((sum, bytes) => sum + bytes) > 0) {
    prices = prices.map((price) => 2 * price);
  }

  // Adam's steps, on the logarithms of the prices.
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
