// Runs the unfinished runs of sweeps, locally or on a queue, and stores the means. Used by `sweep` and `reproduce`.
import type { Database } from 'better-sqlite3';
import { InputError } from '../base/errors.js';
import { formatCount } from '../base/quantity.js';
import { codeVersion } from '../jobs/code-version.js';
import type { JobError } from '../jobs/job.js';
import type { LoadedPlugin } from '../jobs/plugin-files.js';
import { runJobs } from '../jobs/pool.js';
import { execute, type Runner, unfinished } from '../experiments/sweep/execute.js';
import { storeMeans } from '../experiments/sweep/means.js';
import { schedule, type SweepRun } from '../experiments/sweep/schedule.js';
import type { Sweep } from '../experiments/sweep/sweep-file.js';
import { sweepRows } from '../store/sweeps.js';
import { type LogFlags, readLogs } from './log-files.js';
import { withProgress } from './progress.js';
import { note } from './terminal.js';

const FAILURES_SHOWN = 5;

function runnerOf({ jobs: threads, queue }: { jobs?: number; queue?: string }): Runner {
  return async (jobs, onOutcome) => {
    const queued = queue === undefined ? undefined : await import('../jobs/queue/submit.js');
    await withProgress('Sweeping', (progress) =>
      queued
        ? queued.runOnQueue(queue!, jobs, { progress, onOutcome, note })
        : runJobs(jobs, { threads, isolate: true, progress, onOutcome }),
    );
  };
}

function errorOf(failures: readonly JobError[]): Error {
  const message = [
    `${formatCount(failures.length, 'run')} failed. The rest are stored, and the same command tries these again.`,
    ...failures.slice(0, FAILURES_SHOWN).map((failure) => failure.message),
  ].join('\n');
  return failures.every((failure) => failure.badInput) ? new InputError(message) : new Error(message);
}

/** Throws if the stored grid is no longer this command's, because its means would be printed under the wrong labels. */
function checkUnchanged(db: Database, { name, file, definition }: Sweep): void {
  if (!sweepRows(db).some((row) => row.sweep === name && row.definition === definition))
    throw new Error(
      `Another command changed or removed the sweep "${name}" meanwhile. The finished runs are stored: run ${file} again for its means.`,
    );
}

/**
 * Runs the sweeps, and calls `show` with them under their stored names. If runs fail, throws after `show`, so that
 * complete points are still printed.
 */
export async function runSweeps(
  db: Database,
  sweeps: readonly Sweep[],
  flags: { jobs?: number; queue?: string; plugins?: readonly LoadedPlugin[] },
  show: (stored: Sweep[]) => Promise<void>,
): Promise<void> {
  if (flags.queue !== undefined && flags.jobs !== undefined)
    throw new InputError('With --queue the workers do the runs. Give --jobs to "vodring worker".');
  const context = {
    version: codeVersion('job.js', '../engine/resolve.js', '../trace/workloads/generate.js'),
    files: flags.plugins ?? [],
    readLog: (file: string) => readLogs([file], {} as LogFlags),
  };
  let runs: SweepRun[] = [];
  const named: Sweep[] = [];
  for (const sweep of sweeps) {
    const { name, replacedUnknown, runs: own } = await schedule(db, sweep, context);
    if (name !== sweep.name)
      note(`${sweep.file} is stored as the sweep "${name}", to tell it from another file's "${sweep.name}".`);
    if (replacedUnknown)
      note(
        `${sweep.file} replaces the grid of "${name}", whose file an older vodring did not record. Its runs stay stored.`,
      );
    named.push({ ...sweep, name });
    runs = runs.concat(own);
  }
  const pending = unfinished(db, runs);
  const total = new Set(runs.map((run) => run.id)).size;
  const stored = total - pending.length;
  note(
    `${formatCount(total, 'run')}${stored > 0 ? `: ${stored} stored already, ${pending.length} to do` : ' to do'}.`,
  );
  const failures = pending.length > 0 ? await execute(db, pending, runnerOf(flags)) : [];
  for (const sweep of named) {
    checkUnchanged(db, sweep);
    storeMeans(db, sweep.name);
  }
  await show(named);
  if (failures.length > 0) throw errorOf(failures);
}
