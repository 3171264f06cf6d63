// Stores, reads and removes plans. Fields have the names of the SQL columns that they fill.
import type { Database } from 'better-sqlite3';
import { InputError } from '../base/errors.js';
import type { RunResult } from '../metrics/result.js';
import type { Topology } from '../topology/topology.js';
import { inTransaction } from './database.js';
import { insertRows } from './insert.js';
import { toJson } from './json.js';
import { programVersion } from './package-files.js';
import { reserveRunIds, saveRun } from './runs.js';

/**
 * `policy` and `equal-links` are sized on the hardest samples. `no-margin` and `warm-start` are sized on the trace
 * alone, the second with its caches already warm. `frontier` is a row of a search for one size.
 */
export type DesignKind = 'chosen' | 'policy' | 'equal-links' | 'no-margin' | 'warm-start' | 'frontier';

/** `shifts` is for a log with too few days to draw from, whose viewings are only moved by a few minutes. */
export type SampleMethod = 'seeds' | 'days' | 'shifts';

/**
 * `all`: every cheaper design was run. `largest`: every cheaper design is no larger, in any cache or link, than one
 * that was run and missed. `none`: there were too many.
 */
export type Proof = 'all' | 'largest' | 'none';

export type PlanFacts = {
  targets: string;
  /** This field and the next two are null for a frontier. */
  years: number | null;
  sample_method: SampleMethod | null;
  proof: Proof | null;
  search_runs: number;
};

export type DesignRow = {
  kind: DesignKind;
  policy: string;
  meets: number;
  total_cache_bytes: number | null;
  total_link_bps: number | null;
  cost: number | null;
  link_cost: number | null;
  disk_cost: number | null;
  replacement_cost: number | null;
  samples: number;
  held_samples: number;
  unseen_samples: number;
  held_unseen_samples: number;
  harmed_ratio: number | null;
  p95_utilisation: number | null;
  ssd_life_years: number | null;
  miss: string | null;
};

export type ComponentRow = {
  component: number;
  kind: 'cache' | 'link';
  name: string;
  cache_bytes: number | null;
  capacity_bps: number | null;
  price: number | null;
  units: number;
  cost: number | null;
  ssd_life_years: number | null;
  utilisation: number | null;
  busy_utilisation: number | null;
};

export type SampleRow = {
  sample: number;
  seed: number | null;
  unseen: number;
  meets: number;
  link_down: string | null;
  requests: number | null;
  underflows: number | null;
  p95_utilisation: number | null;
  ssd_life_years: number | null;
  limit_ratio: number | null;
  miss: string | null;
};

export interface DesignRecord {
  readonly row: DesignRow;
  readonly components: readonly ComponentRow[];
  readonly samples: readonly SampleRow[];
  /** The run to store with the design. */
  readonly result?: RunResult;
}

export interface PlanRecord {
  readonly facts: PlanFacts;
  readonly network: Topology;
  /** Caveats, each on one line. */
  readonly notes: readonly string[];
  readonly designs: readonly DesignRecord[];
}

/** Stores a plan with its runs. Returns the plan's id, and each design's run id or null. */
export function savePlan(
  db: Database,
  traceId: number,
  plan: PlanRecord,
): { planId: number; runIds: (number | null)[] } {
  return inTransaction(db, () => {
    const runIds = plan.designs.map(({ result }) => {
      if (!result) return null;
      const runId = reserveRunIds(db, 1);
      saveRun(db, runId, traceId, result);
      return runId;
    });
    insertRows(db, 'stored_plan', [plan.facts], {
      trace_id: traceId,
      notes: plan.notes.join('\n'),
      network: toJson(plan.network),
      version: programVersion(),
    });
    const planId = db.prepare('SELECT last_insert_rowid()').pluck().get() as number;
    plan.designs.forEach(({ row, components, samples }, at) => {
      const key = { plan_id: planId, design: at + 1 };
      insertRows(db, 'stored_plan_design', [row], { ...key, run_id: runIds[at] });
      insertRows(db, 'stored_plan_component', components, key);
      insertRows(db, 'stored_plan_sample', samples, key);
    });
    return { planId, runIds };
  });
}

/** A row of the `plans` view. */
export type StoredPlan = PlanFacts & {
  plan_id: number;
  trace: string;
  topology: string;
  notes: string;
  network: string;
};

export function planRows(db: Database): StoredPlan[] {
  return db.prepare<[], StoredPlan>('SELECT * FROM plans ORDER BY plan_id').all();
}

/** Finds a plan by its id, which may be text as a user gave it. */
export function requirePlan(db: Database, id: number | string): StoredPlan {
  const found = planRows(db).find((plan) => String(plan.plan_id) === String(id));
  if (!found) throw new InputError(`There is no plan ${id}. "vodring list plans" shows the stored plans.`);
  return found;
}

/** The ids of the runs that were stored with any plan. */
export function plannedRuns(db: Database): Set<number> {
  return new Set(
    db.prepare<[], number>('SELECT run_id FROM plan_designs WHERE run_id IS NOT NULL').pluck().all(),
  );
}

export function removePlan(db: Database, id: string, { withRuns = false } = {}): void {
  const { plan_id: planId } = requirePlan(db, id);
  if (withRuns)
    db.prepare(
      'DELETE FROM stored_run WHERE run_id IN (SELECT run_id FROM stored_plan_design WHERE plan_id = ?)',
    ).run(planId);
  db.prepare('DELETE FROM stored_plan WHERE plan_id = ?').run(planId);
}
