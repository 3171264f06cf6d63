// The description of a paper's claim, and helpers that compute our figure for a claim from stored runs.
import type { Target } from './verdict.js';

/** One figure for each seed. NaN stands for a run that is not stored. */
export type Samples = number[];

/** Swept values, keyed by an axis such as `ram` or `policy`, or by a spec's option such as `policy.csf`. */
export type Settings = Readonly<Record<string, string>>;

/** The runs of one point of a sweep, one per seed. Each query selects one column, and gets a run's id as `:run`. */
export interface Runs {
  readonly settings: Settings;
  figure(sql: string): Samples;
  /** Every row of the query for each seed. `figure` gives only the first row. */
  series(sql: string): number[][];
}

/** Finds the points of a sweep that match `where`. A sweep is named by its file, without the `-quick` or `-full`. */
export interface Results {
  all(sweep: string, where: Settings): Runs[];
  one(sweep: string, where: Settings): Runs;
}

/**
 * A claim's unit. `change` is a relative change, and `points` is a difference between two shares. These two and
 * `share` are stored as fractions.
 */
export type Unit = 'change' | 'points' | 'share' | 'bytes' | 'seconds' | 'times';

export interface Claim {
  readonly text: string;
  /** Labels the row, for a claim that is tested under several settings. */
  readonly setting?: string;
  /** The figure that the paper states, or its wording if it gives no figure. */
  readonly stated: string;
  readonly unit: Unit;
  readonly target: Target;
  /** If set, the reason why our figure cannot test the claim. Such a claim gets no verdict. */
  readonly untestable?: string;
  /** Why our figure contradicts the paper, as an experiment in the manual shows. It is given only with that finding. */
  readonly cause?: string;
  ours(results: Results): Samples;
}

export interface Paper {
  /** The paper's name on the command line, and the name of its folder in `papers/`. */
  readonly name: string;
  readonly citation: string;
  readonly claims: readonly Claim[];
}

/** Builds a query for one value of a run. `rest` narrows a view with several rows per run to one row. */
export function select(expression: string, view = 'run_summary', rest = ''): string {
  return `SELECT ${expression} FROM ${view} WHERE run_id = :run ${rest}`;
}

/** The difference from the baseline, seed by seed. */
export function difference(samples: Samples, base: Samples): Samples {
  return samples.map((sample, seed) => sample - base[seed]);
}

/** The relative change from the baseline, seed by seed. */
export function change(samples: Samples, base: Samples): Samples {
  return samples.map((sample, seed) => sample / base[seed] - 1);
}

/** For each seed, the value of the setting `name` that maximises `sql`. On a tie, the first in the sweep. */
export function bestSetting(points: readonly Runs[], name: string, sql: string): Samples {
  const figures = points.map((runs) => runs.figure(sql));
  return figures[0].map((_, seed) => {
    const scores = figures.map((samples) => samples[seed]);
    const best = points.at(scores.indexOf(Math.max(...scores)));
    return scores.some(Number.isNaN) ? NaN : parseFloat(best!.settings[name]);
  });
}

/** Repeats claims under each of several settings. The result is ordered by claim, and then by setting. */
export function across<T>(
  settings: Readonly<Record<string, T>>,
  claimsOf: (value: T) => readonly Claim[],
): Claim[] {
  const columns = Object.entries(settings).map(([setting, value]) =>
    claimsOf(value).map((claim) => ({ ...claim, setting })),
  );
  return columns[0].flatMap((_, row) => columns.map((claims) => claims[row]));
}
