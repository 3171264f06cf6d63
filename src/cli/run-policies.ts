// What `replay` and `demo` share: run, store, and print what came of it.
import type { Database } from 'better-sqlite3';
import { InputError, messageOf } from '../base/errors.js';
import type { RunConfig } from '../engine/config.js';
import type { Failure } from '../experiments/job.js';
import { runJobs } from '../experiments/pool.js';
import type { Row } from '../store/query.js';
import { reserveRunIds, runSummary, saveRun } from '../store/runs.js';
import type { Trace } from '../trace/trace.js';
import type { Format } from './flags.js';
import { printRows, type Headings } from './output.js';
import { withProgress } from './progress.js';
import { note } from './terminal.js';

const HEADINGS = {
  run_id: 'run',
  policy: 'policy',
  hit_ratio: 'hits',
  byte_hit_ratio: 'byte hits',
  tmt_bytes: 'TMT',
  tlt_bytes: 'TLT',
  blt_bytes: 'BLT',
  slb_bytes: 'SLB',
  written_bytes: 'written',
  overwrite_per_day: 'wear/day',
  underflows: 'underflows',
};

/** Shown only when some run has a figure for them. Lost requests lower every other column, so they must be seen. */
const OCCASIONAL_HEADINGS = { placement_bytes: 'placed', ram_hits: 'RAM hits', failed_requests: 'failed' };

function headingsFor(rows: readonly Row[]): Headings {
  const shown = Object.entries(OCCASIONAL_HEADINGS).filter(([column]) =>
    rows.some((row) => row[column] !== 0),
  );
  return { ...HEADINGS, ...Object.fromEntries(shown) };
}

interface StoredRun {
  id: number;
  policy: string;
  notes: string[];
}

/** Each note is said once, with the policies that it concerns unless that is all of them. */
function sayNotes(runs: readonly StoredRun[]): void {
  for (const text of new Set(runs.flatMap((run) => run.notes))) {
    const policies = runs.filter((run) => run.notes.includes(text)).map((run) => run.policy);
    note(policies.length === runs.length ? text : `${policies.join(', ')}: ${text}`);
  }
}

function errorOf(failures: readonly Failure[], stored: readonly StoredRun[]): Error {
  const lines = failures.map((failure) => failure.message);
  if (stored.length > 0)
    lines.push(`Stored: ${stored.map(({ id, policy }) => `run ${id} (${policy})`).join(', ')}.`);
  const message = lines.join('\n');
  return failures.every((failure) => failure.badInput) ? new InputError(message) : new Error(message);
}

/** Each run is stored as it ends. If some fail, the rest are printed before the error is thrown. */
export async function runPolicies(
  db: Database,
  { id: traceId, trace }: { id: number; trace: Trace },
  configs: readonly RunConfig[],
  { jobs: threads, format }: { jobs?: number; format: Format },
): Promise<void> {
  const firstId = reserveRunIds(db, configs.length);
  const runs: StoredRun[] = [];
  const failures: Failure[] = [];
  const jobs = configs.map((config) => ({ trace, config }));
  const replaying = withProgress('Replaying', (progress) =>
    runJobs(jobs, {
      threads,
      progress,
      onOutcome(index, outcome) {
        const { policy } = configs[index];
        if ('failure' in outcome) {
          failures.push({
            ...outcome.failure,
            message: `Policy ${policy} failed: ${outcome.failure.message}`,
          });
          return;
        }
        saveRun(db, firstId + index, traceId, outcome.result);
        runs.push({ id: firstId + index, policy, notes: outcome.result.notes });
      },
    }),
  );
  // A run that cannot be stored ends the rest, but those stored before it are still shown.
  await replaying.catch((error: unknown) => {
    if (runs.length === 0 || error instanceof InputError) throw error;
    failures.push({ message: messageOf(error), badInput: false });
  });
  runs.sort((a, b) => a.id - b.id);
  sayNotes(runs);
  const rows = runs.map((run) => runSummary(db, run.id));
  if (rows.length > 0) await printRows(rows, format, { headings: headingsFor(rows) });
  if (failures.length > 0) throw errorOf(failures, runs);
}
