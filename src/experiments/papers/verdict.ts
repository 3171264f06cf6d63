// The rule that decides every verdict, and the standard targets into which a paper's wording is translated.

/** The range of figures that agree with the paper. */
export interface Target {
  readonly low: number;
  readonly high: number;
  /** The figure to expect if the claimed effect did not exist. Absent for a claim of a level or of similarity. */
  readonly noEffect?: number;
}

export interface Estimate {
  readonly mean: number;
  readonly low: number;
  readonly high: number;
}

export type Verdict = 'holds' | 'holds in direction' | 'does not hold';

/** The tolerance around a figure that the paper states, as a share of that figure. */
const SLACK = 0.25;

export const MORE: Target = { low: 0, high: Infinity, noEffect: 0 };
export const LESS: Target = { low: -Infinity, high: 0, noEffect: 0 };
/** The target for a relative change that the paper calls "alike", "near" or "hardly moves". */
export const ALIKE: Target = { low: -0.1, high: 0.1 };
/** The target for a difference between two shares that the paper describes in those same words. */
export const SAME_SHARE: Target = { low: -0.01, high: 0.01 };
export const RARELY: Target = { low: -Infinity, high: 0.05 };
export const NEVER: Target = { low: 0, high: 0 };

/** The target for a stated figure: within SLACK of it on either side. */
export function about(stated: number, noEffect?: number): Target {
  const slack = SLACK * Math.abs(stated);
  return { low: stated - slack, high: stated + slack, noEffect };
}

/** The target for a stated upper limit: anything below it, or within SLACK above. */
export function atMost(stated: number, noEffect?: number): Target {
  return { ...about(stated, noEffect), low: -Infinity };
}

/**
 * Judges an estimate. A claim of an effect holds in direction if the 95% interval excludes `noEffect` on the claimed
 * side, and holds if the mean is also within the target. Any other claim needs the whole interval within the target.
 */
export function verdictOf({ mean, low, high }: Estimate, target: Target): Verdict {
  const agrees = (figure: number): boolean => target.low <= figure && figure <= target.high;
  const { noEffect } = target;
  if (noEffect === undefined) return agrees(low) && agrees(high) ? 'holds' : 'does not hold';
  const showsDirection = target.high <= noEffect ? high < noEffect : low > noEffect;
  if (!showsDirection) return 'does not hold';
  return agrees(mean) ? 'holds' : 'holds in direction';
}

/** Why a claim does not hold. */
export type Finding = 'contradicted' | 'inconclusive';

/**
 * Splits "does not hold". The claim is contradicted if no figure in the 95% interval agrees with the paper, and
 * inconclusive if some do. The figure for no effect never agrees with a claim of an effect.
 */
export function findingOf({ low, high }: Estimate, target: Target): Finding {
  const { noEffect } = target;
  const isOutside = high < target.low || low > target.high;
  const lacksEffect =
    noEffect !== undefined && (target.high <= noEffect ? low >= noEffect : high <= noEffect);
  return isOutside || lacksEffect ? 'contradicted' : 'inconclusive';
}
