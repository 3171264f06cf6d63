// The one rule behind every verdict, and the fixed ways in which a paper's words become a target.

/** The figures that agree with the paper. */
export interface Target {
  readonly low: number;
  readonly high: number;
  /** Where the figure would lie if there were no effect. A claim of a level, or of likeness, has none. */
  readonly noEffect?: number;
}

export interface Estimate {
  readonly mean: number;
  readonly low: number;
  readonly high: number;
}

export type Verdict = 'holds' | 'holds in direction' | 'does not hold';

/** How far a figure may be from one that the paper states, as a share of that. */
const SLACK = 0.25;

export const MORE: Target = { low: 0, high: Infinity, noEffect: 0 };
export const LESS: Target = { low: -Infinity, high: 0, noEffect: 0 };
/** "Alike", "near" or "hardly moves", of a relative change. */
export const ALIKE: Target = { low: -0.1, high: 0.1 };
/** The same words, of the difference between two shares. */
export const SAME_SHARE: Target = { low: -0.01, high: 0.01 };
export const RARELY: Target = { low: -Infinity, high: 0.05 };
export const NEVER: Target = { low: 0, high: 0 };

export function about(stated: number, noEffect?: number): Target {
  const slack = SLACK * Math.abs(stated);
  return { low: stated - slack, high: stated + slack, noEffect };
}

export function atMost(stated: number, noEffect?: number): Target {
  return { ...about(stated, noEffect), low: -Infinity };
}

export function verdictOf({ mean, low, high }: Estimate, target: Target): Verdict {
  const agrees = (figure: number): boolean => target.low <= figure && figure <= target.high;
  const { noEffect } = target;
  if (noEffect === undefined) return agrees(low) && agrees(high) ? 'holds' : 'does not hold';
  const showsDirection = target.high <= noEffect ? high < noEffect : low > noEffect;
  if (!showsDirection) return 'does not hold';
  return agrees(mean) ? 'holds' : 'holds in direction';
}
