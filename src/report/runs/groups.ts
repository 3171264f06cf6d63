// Groups runs by trace and setup. The report compares runs only within a group.
import type { Database } from 'better-sqlite3';
import { groupBy } from '../../base/group-by.js';
import type { RunConfig } from '../../model/config.js';
import { setupOf } from '../../experiments/comparison.js';
import { toJson } from '../../store/json.js';
import { configOf, type RunSummary } from '../../store/runs.js';
import type { Palette } from '../palette.js';
import type { Series } from '../plot.js';
import { eligibilityOf, type Eligibility } from '../eligibility.js';

/** A stored run with its label and style in the report. */
export interface Run extends Series {
  readonly id: number;
  readonly summary: RunSummary;
  readonly config: RunConfig;
  readonly eligibility?: Eligibility;
}

/** The runs that share a trace and a setup. */
export interface Group {
  readonly db: Database;
  readonly runs: readonly Run[];
  /** The ids of runs that are left out because a later run in the group repeats them. */
  readonly repeats: readonly number[];
}

type Stored = Omit<Run, keyof Series>;

function keyOf({ summary }: Stored): string {
  return toJson([summary.trace, setupOf(summary)]);
}

function keyBesidesCaches(run: Stored): string {
  const { topology } = run.config;
  const sites = topology.sites.map((site) => (site.role === 'vho' ? { ...site, cacheBytes: 0 } : site));
  const config = toJson({ ...run.config, topology: { ...topology, sites } });
  return keyOf({ ...run, summary: { ...run.summary, config } });
}

/**
 * Groups runs by setup. A policy that holds the whole library ignores the cache size, so it joins the group of every
 * size.
 */
function bySetup(runs: readonly Stored[]): Stored[][] {
  return groupBy(runs, keyBesidesCaches).flatMap((alike) => {
    const sized = groupBy(
      alike.filter((run) => !run.eligibility?.holdsLibrary),
      keyOf,
    );
    if (sized.length === 0) return [alike];
    return sized.map((group) => alike.filter((run) => run.eligibility?.holdsLibrary || group.includes(run)));
  });
}

/** Groups the runs. Of identical runs, only the latest is kept. */
export function groupsOf(db: Database, summaries: readonly RunSummary[], palette: Palette): Group[] {
  const stored = groupBy(summaries, (run) => run.run_id).map(([summary]): Stored => {
    const config = configOf(summary);
    return { id: summary.run_id, summary, config, eligibility: eligibilityOf(config) };
  });
  return bySetup(stored).map((all) => {
    const same = groupBy(all, ({ summary, config }) =>
      toJson([summary.version, config.policy, config.resolvedPolicy, config.plugin?.sha256]),
    );
    const latest = same.map((runs) => runs.reduce((a, b) => (b.id > a.id ? b : a)));
    const runs = latest.map((run) => {
      const { policy } = run.summary;
      const shared = latest.some((other) => other !== run && other.summary.policy === policy);
      const label = shared ? `${policy} (run ${run.id})` : policy;
      return { ...run, label, style: palette.of(label) };
    });
    return { db, runs, repeats: all.filter((run) => !latest.includes(run)).map((run) => run.id) };
  });
}

/** An SQL condition that selects the group's runs. */
export function among({ runs }: Pick<Group, 'runs'>): string {
  return `run_id IN (${runs.map((run) => run.id).join(', ')})`;
}

/** The rows of a query's result that belong to one run. */
export function rowsOf<Row extends { run_id: number }>(run: Run, rows: readonly Row[]): Row[] {
  return rows.filter((row) => row.run_id === run.id);
}

/** A numeric column of the run's summary. */
export function figureOf({ summary }: Run, column: string): number {
  return Number(summary[column]);
}

interface TraceRow {
  timezone: string;
  first_start: number;
}

/** The time zone and first request time of the group's trace. */
export function traceOf({ db, runs }: Group): TraceRow {
  return db
    .prepare<[string], TraceRow>('SELECT timezone, first_start FROM traces WHERE trace = ?')
    .get(runs[0].summary.trace)!;
}
