// The weights of the demand forecast of Carbunar et al. (2013): a minute's forecast is a weighted mean of the same
// minute on the last seven days.

export const MINUTES_PER_DAY = 1440;

/** The weights for 1 to 7 days back, in twentieths. Whole numbers keep equal forecasts exactly equal. */
export const DAY_WEIGHTS: readonly number[] = [5, 2, 2, 2, 2, 2, 5];

/** For this many minutes at the start of an epoch, too few requests have been seen to scale the forecast by them. */
export const SETTLING_MINUTES = 30;

/** The number of earlier days that a forecast made on `day` draws on. */
export function daysOfHistory(day: number): number {
  return Math.min(day, DAY_WEIGHTS.length);
}

/** The divisor of a weighted sum made on `day`. On day 0 every sum is 0, so 1 is used. */
export function totalWeight(day: number): number {
  return DAY_WEIGHTS.slice(0, daysOfHistory(day)).reduce((sum, weight) => sum + weight, 0) || 1;
}
