// What a paper claims, and the arithmetic that makes our figure from stored runs.
import type { Target } from './verdict.js';

/** One figure for each seed. NaN stands for a run that is not stored. */
export type Samples = number[];

/** By axis, such as `ram`, or by a spec's name and settings, such as `policy` and `policy.csf`. */
export type Settings = Readonly<Record<string, string>>;

/** The runs of one point of a sweep. Each query has one column, and is given a run's id as `:run`. */
export interface Runs {
  readonly settings: Settings;
  figure(sql: string): Samples;
  /** All the rows, for each seed. */
  series(sql: string): number[][];
}

/** A sweep is named as its file is, less the size. */
export interface Results {
  all(sweep: string, where: Settings): Runs[];
  one(sweep: string, where: Settings): Runs;
}

/** `change` is relative, and `points` is the difference between two shares. All three are fractions. */
export type Unit = 'change' | 'points' | 'share' | 'bytes' | 'seconds' | 'times';

export interface Claim {
  readonly text: string;
  /** Tells apart the rows of a claim that is tested more than once. */
  readonly setting?: string;
  /** The paper's figure, or its word where it gives none. */
  readonly stated: string;
  readonly unit: Unit;
  readonly target: Target;
  /** Why our figure is no evidence. Such a claim gets no verdict. */
  readonly untestable?: string;
  ours(results: Results): Samples;
}

export interface Paper {
  /** Also that of its folder in `papers/`. */
  readonly name: string;
  readonly citation: string;
  readonly claims: readonly Claim[];
}

/** A query for a view that has one row a run, or that `rest` narrows to one. */
export function select(expression: string, view = 'run_summary', rest = ''): string {
  return `SELECT ${expression} FROM ${view} WHERE run_id = :run ${rest}`;
}

export function difference(samples: Samples, base: Samples): Samples {
  return samples.map((sample, seed) => sample - base[seed]);
}

export function change(samples: Samples, base: Samples): Samples {
  return samples.map((sample, seed) => sample / base[seed] - 1);
}

/** Seed by seed, the value of the setting under which `sql` is highest. Of equals, the first in the sweep. */
export function bestSetting(points: readonly Runs[], name: string, sql: string): Samples {
  const figures = points.map((runs) => runs.figure(sql));
  return figures[0].map((_, seed) => {
    const scores = figures.map((samples) => samples[seed]);
    const best = points.at(scores.indexOf(Math.max(...scores)));
    return scores.some(Number.isNaN) ? NaN : parseFloat(best!.settings[name]);
  });
}

/** Each claim under each setting, with the rows of a claim together. */
export function across<T>(
  settings: Readonly<Record<string, T>>,
  claimsOf: (value: T) => readonly Claim[],
): Claim[] {
  const columns = Object.entries(settings).map(([setting, value]) =>
    claimsOf(value).map((claim) => ({ ...claim, setting })),
  );
  return columns[0].flatMap((_, row) => columns.map((claims) => claims[row]));
}
