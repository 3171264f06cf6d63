import { bisect, mean, sampleStandardDeviation } from 'simple-statistics';

const LEVEL = 0.95;

/**
 * The probability that Student's t lies within sqrt(degrees) x tan(angle) of 0. For a whole number of degrees of
 * freedom, this is a finite series.
 */
function centralShare(angle: number, degrees: number): number {
  const isOdd = degrees % 2 === 1;
  const cosine = Math.cos(angle);
  let term = isOdd ? cosine : 1;
  let series = 0;
  for (let power = isOdd ? 1 : 0; power <= degrees - 2; power += 2) {
    series += term;
    term *= (cosine ** 2 * (power + 1)) / (power + 2);
  }
  return isOdd ? (2 / Math.PI) * (angle + Math.sin(angle) * series) : Math.sin(angle) * series;
}

/**
 * The mean of independent samples, and the half-width of its 95% confidence interval by Student's t. With one sample,
 * the margin is null.
 */
export function meanInterval(samples: number[]): { mean: number; margin: number | null } {
  const degrees = samples.length - 1;
  if (degrees < 1) return { mean: mean(samples), margin: null };
  const angle = bisect((guess: number) => centralShare(guess, degrees) - LEVEL, 0, Math.PI / 2, 100, 1e-12);
  const standardError = sampleStandardDeviation(samples) / Math.sqrt(samples.length);
  return { mean: mean(samples), margin: Math.sqrt(degrees) * Math.tan(angle) * standardError };
}
