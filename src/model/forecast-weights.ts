// The forecast of Carbunar et al. (2013): a minute will be like the same minute of the last seven days.

export const MINUTES_PER_DAY = 1440;

/** For 1 to 7 days back, in twentieths. Whole numbers keep equal forecasts exactly equal. */
export const DAY_WEIGHTS: readonly number[] = [5, 2, 2, 2, 2, 2, 5];

/** At the start of an epoch too little has been seen to scale the forecast by. */
export const SETTLING_MINUTES = 30;

/** The number of earlier days that a forecast made on `day` draws on. */
export function daysOfHistory(day: number): number {
  return Math.min(day, DAY_WEIGHTS.length);
}

/** What a weighted sum made on `day` is divided by. Day 0 has only empty sums, so any divisor serves. */
export function totalWeight(day: number): number {
  return DAY_WEIGHTS.slice(0, daysOfHistory(day)).reduce((sum, weight) => sum + weight, 0) || 1;
}
