// Compares stored runs with a baseline run and with the bounds, for `vodring compare`.
import { InputError } from '../base/errors.js';
import type { RunBound } from '../store/bounds.js';
import { toJson } from '../store/json.js';
import type { Row } from '../store/query.js';
import { configOf, type RunSummary } from '../store/runs.js';
import { serveAlike } from './service.js';

const COMPARED = ['tmt', 'tlt', 'blt', 'slb', 'written'];

/** A run's configuration without its policy, as JSON. Two runs of a trace with equal setups differ only by policy. */
export function setupOf(run: RunSummary): string {
  return toJson({
    ...configOf(run),
    policy: undefined,
    resolvedPolicy: undefined,
    plugin: undefined,
    recordFlows: undefined,
  });
}

/** Whether two rows of `run_summary` have the same what-ifs. Runs that do not are never compared. */
export function haveSameWhatIfs(a: Row, b: Row): boolean {
  return a.growth === b.growth && a.bitrate_factor === b.bitrate_factor;
}

/**
 * The baseline for a run: the first run of the same trace and what-ifs. With `policy`, the first such run under that policy,
 * preferring one with the same setup.
 */
export function baselineOf(
  run: RunSummary,
  runs: readonly RunSummary[],
  policy?: string,
): RunSummary | undefined {
  const ofTrace = runs.filter((other) => other.trace === run.trace && haveSameWhatIfs(other, run));
  if (policy === undefined) return ofTrace[0];
  if (!runs.some((other) => other.policy === policy)) {
    const policies = [...new Set(runs.map((other) => other.policy))].join(', ');
    throw new InputError(
      `No compared run has the policy "${policy}". Give --baseline a run id, or one of: ${policies}.`,
    );
  }
  const candidates = ofTrace.filter((other) => other.policy === policy);
  const setup = setupOf(run);
  return candidates.find((other) => setupOf(other) === setup) ?? candidates[0];
}

function change(value: unknown, base: unknown): number | null {
  if (typeof value !== 'number' || typeof base !== 'number') return null;
  if (value === base) return 0;
  return base === 0 ? null : (value - base) / base;
}

/**
 * Adds the relative changes from the baseline: -0.25 is a quarter less, and a rise from zero is null. `comparable` is
 * 0 if the two runs serve clearly different shares of the viewers, or have different what-ifs.
 */
export function withChanges(row: Row, baseline: Row | undefined): Row {
  const compared: Row = { ...row, baseline_run_id: baseline?.run_id ?? null };
  for (const metric of COMPARED) {
    compared[`${metric}_change`] = change(row[`${metric}_bytes`], baseline?.[`${metric}_bytes`]);
  }
  return {
    ...compared,
    comparable: baseline ? Number(haveSameWhatIfs(row, baseline) && serveAlike(row, baseline)) : null,
  };
}

/** Blanks the changes of a row that is not comparable, since a table would show them as a win or a loss. */
export function withoutUnfairChanges(row: Row): Row {
  if (row.comparable !== 0) return row;
  return { ...row, ...Object.fromEntries(COMPARED.map((metric) => [`${metric}_change`, null])) };
}

/**
 * Adds columns such as `tlt_bound_change`: the run's relative distance from each bound. A column is null if only
 * other runs have that bound.
 */
export function withDistances(run: Row, bounds: readonly RunBound[]): Row {
  const placed = { ...run };
  for (const { run_id, kind, metric, distance_ratio } of bounds) {
    const column = metric.replace('bytes', `${kind}_change`);
    placed[column] ??= run_id === run.run_id ? distance_ratio : null;
  }
  return placed;
}
