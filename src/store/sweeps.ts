// Stores, reads and removes sweeps: their grids, planned runs and means.
import { existsSync, statSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import type { Database } from 'better-sqlite3';
import { unknownChoice } from '../base/errors.js';
import { inTransaction } from './database.js';
import { insertRows } from './insert.js';
import { isSameFile, realPath } from './output-paths.js';
import type { Row } from './query.js';
import { reserveRunIds } from './runs.js';
import { findTrace, removeTrace } from './traces.js';

interface SweepPlan {
  /** The name that the file asks for. */
  readonly name: string;
  readonly file: string;
  readonly definition: string;
  readonly points: readonly object[];
  readonly values: readonly object[];
  readonly runs: readonly { point: number; seed: number; run_key: string }[];
}

/** The name under which a sweep stores a trace that it generates. */
export function generatedName(workload: string, seed: number): string {
  return `${workload}@${seed}`;
}

/** A stored sweep that asked for the same name. Its `file` is null if an older format stored it. */
interface Namesake {
  id: number;
  name: string;
  file: string | null;
  definition: string;
}

export interface SavedSweep {
  /** The name that the sweep is stored under. */
  readonly name: string;
  readonly runIds: number[];
  /** Whether the grid replaced a different one whose file was not recorded, and so may have been another file's. */
  readonly replacedUnknown: boolean;
}

/**
 * Finds the stored sweep that `plan` is a new version of: that of the same file, else that of a file which has moved,
 * else one whose file was not recorded. A file has moved if it is gone, and `plan` has its text or all of its runs.
 */
function earlierVersion(db: Database, plan: SweepPlan, folder: string): Namesake | undefined {
  const namesakes = db
    .prepare<[string], Namesake>(
      'SELECT sweep_id AS id, name, file, definition FROM stored_sweep WHERE given_name = ? ORDER BY name',
    )
    .all(plan.name);
  const keys = new Set(plan.runs.map((run) => run.run_key));
  const keysOf = db
    .prepare<[number], string>('SELECT run_key FROM stored_sweep_run WHERE sweep_id = ?')
    .pluck();
  const gone = namesakes.filter(({ file }) => file !== null && !existsSync(resolve(folder, file)));
  return (
    namesakes.find(({ file }) => file !== null && isSameFile(resolve(folder, file), plan.file)) ??
    gone.find(({ id }) => keysOf.all(id).every((key) => keys.has(key))) ??
    gone.find(({ definition }) => definition === plan.definition) ??
    namesakes.find(({ file }) => file === null)
  );
}

function unusedName(db: Database, wanted: string): string {
  const taken = db.prepare('SELECT 1 FROM stored_sweep WHERE name = ?');
  let name = wanted;
  for (let copy = 2; taken.get(name); copy++) name = `${wanted}-${copy}`;
  return name;
}

/**
 * Stores a sweep's grid in place of its earlier version, or else under an unused name. A run that any sweep has
 * already planned keeps its id, so finished runs are reused.
 */
export function saveSweep(db: Database, plan: SweepPlan): SavedSweep {
  const { definition, points, values, runs } = plan;
  const folder = dirname(realPath(db.name));
  // The real path of a pipe, such as /dev/stdin, differs in every process.
  const path = statSync(plan.file, { throwIfNoEntry: false })?.isFile() ? realPath(plan.file) : plan.file;
  const file = relative(folder, path).replaceAll(sep, '/');
  return inTransaction(db, () => {
    const earlier = earlierVersion(db, plan, folder);
    const name = earlier?.name ?? unusedName(db, plan.name);
    const planned = db
      .prepare<[string], number>('SELECT run_id FROM stored_sweep_run WHERE run_key = ?')
      .pluck();
    const ids = new Map(runs.map(({ run_key }) => [run_key, planned.get(run_key)]));
    const fresh = [...ids].filter(([, id]) => id === undefined);
    const firstId = reserveRunIds(db, fresh.length);
    fresh.forEach(([key], index) => ids.set(key, firstId + index));

    db.prepare('DELETE FROM stored_sweep WHERE name = ?').run(name);
    const sweep = {
      sweep_id: db
        .prepare('INSERT INTO stored_sweep (name, given_name, file, definition) VALUES (?, ?, ?, ?)')
        .run(name, plan.name, file, definition).lastInsertRowid,
    };
    const rows = runs.map((run) => ({ ...run, run_id: ids.get(run.run_key)! }));
    insertRows(db, 'stored_sweep_point', points, sweep);
    insertRows(db, 'stored_sweep_value', values, sweep);
    insertRows(db, 'stored_sweep_run', rows, sweep);
    const replacedUnknown = earlier?.file === null && earlier.definition !== definition;
    return { name, runIds: rows.map((row) => row.run_id), replacedUnknown };
  });
}

/** A sweep's file, if another stored sweep asked for the same name. */
export function distinguishingFile(db: Database, name: string): string | undefined {
  const sql = `SELECT s.file FROM stored_sweep s JOIN stored_sweep other USING (given_name)
               WHERE s.name = ? AND other.name <> s.name`;
  return db.prepare<[string], string | null>(sql).pluck().get(name) ?? undefined;
}

export function sweepRows(db: Database): Row[] {
  return db.prepare<[], Row>('SELECT * FROM sweeps ORDER BY sweep').all();
}

function requireSweep(db: Database, name: string): number {
  const id = db
    .prepare<[string], number>('SELECT sweep_id FROM stored_sweep WHERE name = ?')
    .pluck()
    .get(name);
  if (id !== undefined) return id;
  throw unknownChoice(
    'sweep',
    name,
    sweepRows(db).map((row) => String(row.sweep)),
  );
}

interface PlannedPoint {
  readonly point: number;
  readonly baseline_point: number | null;
  /** The point's runs, in ascending order of seed. */
  readonly runIds: number[];
}

/** A stored sweep's points, each with the ids of its runs, finished or not. */
export function plannedPoints(db: Database, name: string): PlannedPoint[] {
  const rows = db
    .prepare<[number], Omit<PlannedPoint, 'runIds'> & { ids: string }>(
      `SELECT point, baseline_point, json_group_array(run_id ORDER BY seed) AS ids
       FROM stored_sweep_point JOIN stored_sweep_run USING (sweep_id, point) WHERE sweep_id = ? GROUP BY point`,
    )
    .all(requireSweep(db, name));
  return rows.map(({ ids, ...point }) => ({ ...point, runIds: JSON.parse(ids) as number[] }));
}

export function replaceMeans(db: Database, name: string, means: readonly object[]): void {
  const sweep = { sweep_id: requireSweep(db, name) };
  db.prepare('DELETE FROM stored_sweep_mean WHERE sweep_id = :sweep_id').run(sweep);
  insertRows(db, 'stored_sweep_mean', means, sweep);
}

export function meanRows(db: Database, name: string, metric: string): Row[] {
  return db
    .prepare<[string, string], Row>('SELECT * FROM sweep_means WHERE sweep = ? AND metric = ? ORDER BY point')
    .all(name, metric);
}

/**
 * Removes a sweep. `withRuns` also removes the runs that no other sweep uses, and generated traces left with no run.
 */
export function removeSweep(db: Database, name: string, { withRuns = false } = {}): void {
  inTransaction(db, () => {
    const id = requireSweep(db, name);
    const runs = db
      .prepare<[number], { run_id: number; workload: string; seed: number }>(
        `SELECT run_id, workload, seed FROM stored_sweep_run JOIN stored_sweep_point USING (sweep_id, point)
         WHERE sweep_id = ?`,
      )
      .all(id);
    db.prepare('DELETE FROM stored_sweep WHERE sweep_id = ?').run(id);
    if (!withRuns) return;
    const removeRun = db.prepare(
      'DELETE FROM stored_run WHERE run_id = ? AND run_id NOT IN (SELECT run_id FROM stored_sweep_run)',
    );
    for (const run of runs) removeRun.run(run.run_id);
    const replayed = db.prepare('SELECT 1 FROM stored_run WHERE trace_id = ?');
    for (const trace of new Set(runs.map((run) => generatedName(run.workload, run.seed)))) {
      const stored = findTrace(db, trace);
      if (stored && !replayed.get(stored.id)) removeTrace(db, trace);
    }
  });
}
