// Finds the stored runs that a claim needs, and judges the claim from them.
import type { Database } from 'better-sqlite3';
import { meanInterval } from '../../base/confidence.js';
import { parseSpec } from '../../base/spec.js';
import { plannedPoints } from '../../store/sweeps.js';
import type { Point } from '../sweep/grid.js';
import type { Sweep } from '../sweep/sweep-file.js';
import type { Claim, Results, Runs, Settings } from './claim.js';
import { type Estimate, type Verdict, verdictOf } from './verdict.js';

/** A claim with our estimate and the verdict. */
export interface Judgement {
  readonly claim: Claim;
  readonly seeds: number;
  /** Undefined if any of the claim's runs is missing. */
  readonly estimate?: Estimate;
  readonly verdict: Verdict | 'not testable' | 'no result';
}

const SPEC_AXES = ['trace', 'policy', 'delivery'];

function settingsOf(point: Point): Settings {
  const pairs = Object.entries(point).flatMap(([axis, { text }]): [string, string][] => {
    if (text === undefined) return [];
    if (!SPEC_AXES.includes(axis)) return [[axis, text]];
    const { name, settings } = parseSpec(text);
    return [
      [axis, name],
      ...Object.entries(settings).map(([key, value]): [string, string] => [`${axis}.${key}`, value]),
    ];
  });
  return Object.fromEntries(pairs);
}

function runsOf(db: Database, sweep: Sweep): Runs[] {
  return plannedPoints(db, sweep.name).map(({ point, runIds }) => {
    const series = (sql: string): number[][] => {
      const statement = db.prepare<{ run: number }, number | null>(sql).pluck();
      return runIds.map((run) => statement.all({ run }).map((value) => value ?? NaN));
    };
    return {
      settings: settingsOf(sweep.points[point - 1]),
      series,
      figure: (sql) => series(sql).map((rows) => rows.at(0) ?? NaN),
    };
  });
}

/**
 * Gives claims access to stored runs. `sweeps` are keyed by the names that the claims use, and are scheduled in `db`.
 */
export function resultsOf(db: Database, sweeps: ReadonlyMap<string, Sweep>): Results {
  const points = new Map([...sweeps].map(([name, sweep]) => [name, runsOf(db, sweep)]));
  const all: Results['all'] = (sweep, where) => {
    const matches = ({ settings }: Runs): boolean =>
      Object.entries(where).every(([name, value]) => settings[name] === value);
    const found = points.get(sweep)?.filter(matches) ?? [];
    if (found.length === 0) throw new Error(`The sweep ${sweep} has no point with ${JSON.stringify(where)}.`);
    return found;
  };
  const one: Results['one'] = (sweep, where) => {
    const found = all(sweep, where);
    if (found.length > 1)
      throw new Error(`The sweep ${sweep} has several points with ${JSON.stringify(where)}.`);
    return found[0];
  };
  return { all, one };
}

/** Estimates our figure for a claim, with its 95% interval over the seeds, and gives the verdict. */
export function judge(claim: Claim, results: Results): Judgement {
  const samples = claim.ours(results);
  const seeds = samples.length;
  const { mean, margin } = meanInterval(samples);
  // Require every seed, because a mean over only the finished seeds would be biased towards quick runs.
  if (margin === null || !samples.every(Number.isFinite)) return { claim, seeds, verdict: 'no result' };
  const estimate = { mean, low: mean - margin, high: mean + margin };
  return {
    claim,
    seeds,
    estimate,
    verdict: claim.untestable ? 'not testable' : verdictOf(estimate, claim.target),
  };
}
