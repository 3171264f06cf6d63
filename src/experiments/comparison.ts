import { InputError } from '../base/errors.js';
import type { RunConfig } from '../engine/config.js';
import type { RunBound } from '../store/bounds.js';
import { toJson } from '../store/json.js';
import type { Row } from '../store/query.js';
import type { RunSummary } from '../store/runs.js';

const COMPARED = ['tmt', 'tlt', 'blt', 'slb', 'written'];

/** All that two runs of a trace must share for their difference to be the policy's doing. */
export function setupOf(run: RunSummary): string {
  const config = JSON.parse(run.config) as RunConfig;
  return toJson({
    ...config,
    policy: undefined,
    resolvedPolicy: undefined,
    plugin: undefined,
    recordFlows: undefined,
  });
}

/** The first run of the same trace. With `policy`, the first under that policy, and in the same setup if any is. */
export function baselineOf(
  run: RunSummary,
  runs: readonly RunSummary[],
  policy?: string,
): RunSummary | undefined {
  const ofTrace = runs.filter((other) => other.trace === run.trace);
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

/** Adds the relative changes: -0.25 is a quarter less than the baseline. A rise from zero is null. */
export function withChanges(row: Row, baseline: Row | undefined): Row {
  const compared: Row = { ...row, baseline_run_id: baseline?.run_id ?? null };
  for (const metric of COMPARED) {
    compared[`${metric}_change`] = change(row[`${metric}_bytes`], baseline?.[`${metric}_bytes`]);
  }
  return compared;
}

/** Adds the run's distances from those of `bounds` that are its own, as in `tlt_bound_change`. With no bounds, nothing. */
export function withDistances(run: Row, bounds: readonly RunBound[]): Row {
  const placed = { ...run };
  for (const { run_id, kind, metric, distance_ratio } of bounds) {
    const column = metric.replace('bytes', `${kind}_change`);
    placed[column] ??= run_id === run.run_id ? distance_ratio : null;
  }
  return placed;
}
