// Executes a sweep's unfinished runs and stores their results.
import type { Database } from 'better-sqlite3';
import { withErrorContext } from '../../base/errors.js';
import { inTransaction } from '../../store/database.js';
import { hasRun, saveRun } from '../../store/runs.js';
import type { JobError, Job } from '../../jobs/job.js';
import type { JobList, PoolOptions } from '../../jobs/pool.js';
import type { SweepRun } from './schedule.js';
import type { KeptTrace } from './sweep-traces.js';

/** Runs jobs, on local threads or on a queue. */
export type Runner = (jobs: JobList, onOutcome: PoolOptions['onOutcome']) => Promise<void>;

/** The runs that are not stored yet, without duplicates, grouped by trace. */
export function unfinished(db: Database, runs: readonly SweepRun[]): SweepRun[] {
  const byTrace = new Map<string, Map<number, SweepRun>>();
  for (const run of runs) {
    if (hasRun(db, run.id)) continue;
    const { identity } = run.trace;
    byTrace.set(identity, (byTrace.get(identity) ?? new Map<number, SweepRun>()).set(run.id, run));
  }
  return [...byTrace.values()].flatMap((ofTrace) => [...ofTrace.values()]);
}

/** Executes the runs, stores each as it ends, and returns the errors of those that failed. */
export async function execute(db: Database, runs: readonly SweepRun[], runner: Runner): Promise<JobError[]> {
  const traceIds: number[] = [];
  const failures: JobError[] = [];
  let current: (KeptTrace & { identity: string }) | undefined;
  const jobAt = (index: number): Job => {
    const run = runs[index];
    const { identity } = run.trace;
    if (current?.identity !== identity) current = { identity, ...run.trace.load() };
    traceIds[index] = current.id;
    return { trace: current.trace, config: run.configOn(current.trace) };
  };
  const jobs = {
    length: runs.length,
    at: (index: number) => withErrorContext(runs[index].label, () => jobAt(index)),
  };
  await runner(jobs, (index, outcome) => {
    const { id, label, minutes } = runs[index];
    if ('failure' in outcome) {
      failures.push({ ...outcome.failure, message: `${label}: ${outcome.failure.message}` });
      return;
    }
    // Another command running the same sweep may have stored this run already.
    inTransaction(db, () => hasRun(db, id) || saveRun(db, id, traceIds[index], outcome.result, { minutes }));
  });
  return failures;
}
