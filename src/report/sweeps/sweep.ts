// Loads a stored sweep's points and means for the report.
import type { Database } from 'better-sqlite3';
import { parse } from 'yaml';
import { withPlainSpaces } from '../../base/yaml-document.js';
import { harmedShare, type Service } from '../../experiments/service.js';
import { serviceByPoint } from '../../experiments/sweep/notes.js';
import { configOf } from '../../store/runs.js';
import { BLT, BYTE_HITS, HARMED, metricOf, TLT, TMT, UNDERFLOWS, WRITTEN, type Metric } from '../metrics.js';
import { ask, literal, type Query } from '../query.js';
import { eligibilityOf, type Eligibility } from '../eligibility.js';

export interface SweptValue {
  readonly value: string;
  readonly number: number | null;
  readonly unit: string | null;
}

export interface SweepPoint {
  readonly point: number;
  readonly policy: string;
  readonly baseline_point: number | null;
  /** The swept values, keyed like `cache` or `policy.csf`. An option that belongs to another policy is absent. */
  readonly values: Map<string, SweptValue>;
  readonly eligibility?: Eligibility;
}

export interface Mean {
  point: number;
  metric: string;
  seeds: number;
  mean: number;
  low: number | null;
  high: number | null;
  difference: number | null;
  difference_low: number | null;
  difference_high: number | null;
  relative_change: number | null;
}

export interface StoredSweep {
  readonly db: Database;
  readonly name: string;
  /** An SQL condition that selects this sweep. */
  readonly where: string;
  readonly runs: number;
  readonly finishedRuns: number;
  /** Point number `n` is at index `n - 1`. */
  readonly points: readonly SweepPoint[];
  /** `names` lists the values that vary. `compared` lists those in which some point differs from its baseline. */
  readonly names: readonly string[];
  readonly compared: readonly string[];
  readonly metrics: readonly Metric[];
  readonly means: Query<Mean>;
  /** The service counts of each point that has a finished run, by point number. */
  readonly service: ReadonlyMap<number, Service>;
}

const USUAL_METRICS = [TLT, WRITTEN, TMT, BLT, BYTE_HITS, UNDERFLOWS];

function metricsOf(definition: string): Metric[] {
  const { metrics } = parse(withPlainSpaces(definition), { schema: 'failsafe', logLevel: 'silent' }) as {
    metrics?: string | string[];
  };
  return metrics ? [metrics].flat().map((name) => metricOf(name.trim())) : USUAL_METRICS;
}

function pointsOf(db: Database, where: string): SweepPoint[] {
  const rows = <Row>(sql: string): Row[] => ask<Row>(db, sql).rows;
  const eligibilities = new Map(
    rows<{ policy: string; config: string }>(
      `SELECT policy, config FROM sweep_runs WHERE ${where} GROUP BY policy`,
    ).map(({ policy, config }) => [policy, eligibilityOf(configOf({ config }))]),
  );
  const points = rows<SweepPoint>(
    `SELECT point, policy, baseline_point FROM sweep_points WHERE ${where} ORDER BY point`,
  ).map((row): SweepPoint => ({ ...row, values: new Map(), eligibility: eligibilities.get(row.policy) }));
  for (const row of rows<SweptValue & { point: number; name: string }>(
    `SELECT * FROM sweep_values WHERE ${where}`,
  ))
    points[row.point - 1].values.set(row.name, row);
  return points;
}

/** A point's baseline. Undefined if the point has none, or is its own baseline. */
export function baselineOf(points: readonly SweepPoint[], point: SweepPoint): SweepPoint | undefined {
  const base = point.baseline_point;
  return base === null || base === point.point ? undefined : points[base - 1];
}

export function loadSweep(db: Database, name: string): StoredSweep {
  const where = `sweep = ${literal(name)}`;
  const [stored] = ask<{ runs: number; finished_runs: number; definition: string }>(
    db,
    `SELECT * FROM sweeps WHERE ${where}`,
  ).rows;
  const points = pointsOf(db, where);
  const names = [...new Set(points.flatMap(({ values }) => [...values.keys()]))];
  const compared = names.filter((name) =>
    points.some(
      (point) =>
        point.values.get(name)?.value !== (baselineOf(points, point) ?? point).values.get(name)?.value,
    ),
  );
  const service = serviceByPoint(db, name);
  const named = metricsOf(stored.definition);
  const leadsWithHarm =
    !named.includes(HARMED) && [...service.values()].some((point) => harmedShare(point) > 0);
  const metrics = leadsWithHarm ? [HARMED, ...named] : named;
  const means = ask<Mean>(
    db,
    `
SELECT point, policy, metric, seeds, mean, low, high,
  difference, difference_low, difference_high, relative_change
FROM sweep_means
WHERE ${where}
  AND metric IN (${metrics.map(({ column }) => literal(column)).join(', ')})
ORDER BY point`,
  );
  return {
    db,
    name,
    where,
    runs: stored.runs,
    finishedRuns: stored.finished_runs,
    points,
    names,
    compared,
    metrics,
    means,
    service,
  };
}

/** Whether points differ from their baselines in demand. Such differences are effects, and rank nothing. */
export function comparesDemand({ compared }: StoredSweep): boolean {
  return compared.some((name) => /^(trace|growth|bitrate-factor)(\.|$)/.test(name));
}

export function isPolicy(name: string): boolean {
  return /^policy(\.|$)/.test(name);
}

/** Labels a point by its values of `names`, as in `pbc:csf=10, cache 1TB`. A policy is shown with its whole spec. */
export function labelOf({ policy, values }: SweepPoint, names: readonly string[]): string {
  const others = names.filter((name) => !isPolicy(name) && values.has(name));
  const parts = others.map((name) => `${name} ${values.get(name)!.value}`);
  return (names.some(isPolicy) || parts.length === 0 ? [policy, ...parts] : parts).join(', ');
}
