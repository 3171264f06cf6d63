// Runs a trace under several policies, stores the runs and prints their table. Used by `replay` and `demo`.
import type { Database } from 'better-sqlite3';
import { InputError, messageOf } from '../base/errors.js';
import { type NamedRun, overloadNote, sharedNotes } from '../experiments/run-notes.js';
import { bestServing, REFUSALS_LOWER_TRAFFIC, shortfallOf } from '../experiments/service.js';
import type { JobError } from '../jobs/job.js';
import { runJobs } from '../jobs/pool.js';
import type { RunConfig } from '../model/config.js';
import { cellText } from '../report/cells.js';
import type { Row } from '../store/query.js';
import { reserveRunIds, type RunSummary, runSummary, saveRun } from '../store/runs.js';
import type { Trace } from '../trace/trace.js';
import type { Format } from './flags.js';
import { printRows, type Headings } from './output.js';
import { withProgress } from './progress.js';
import { filled, originHeadings } from './run-table.js';
import { note } from './terminal.js';

const HEADINGS = {
  run_id: 'run',
  policy: 'policy',
  harmed_ratio: 'harmed',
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

/**
 * Columns shown only when some run has a value above 0. Failed requests lower all other figures, so they must show.
 */
const OCCASIONAL_HEADINGS = {
  placement_bytes: 'placed',
  unwatched_prefetch_bytes: 'unwatched',
  ram_hits: 'RAM hits',
  failed_requests: 'failed',
};

function headingsFor(rows: readonly Row[]): Headings {
  return { ...HEADINGS, ...originHeadings(rows), ...filled(OCCASIONAL_HEADINGS, rows) };
}

/** Prints the refused and abandoned requests as a note, because three more columns would not fit a terminal. */
function sayWhoIsTurnedAway(rows: readonly RunSummary[]): void {
  const counts = rows
    .filter((row) => Number(row.refused_requests) + Number(row.abandoned_requests) > 0)
    .map((row) => {
      const shown = (column: string): string => cellText(column, row[column]);
      return `${row.policy}: ${shown('refused_requests')} refused, ${shown('abandoned_requests')} left, ${shown('unserved_bytes')} unserved`;
    });
  if (counts.length > 0) note(`Viewers were turned away. ${counts.join('; ')}.`);
}

/** Warns when some runs serve so many fewer viewers that their traffic cannot be compared with the others'. */
function sayWhoIsServed(rows: readonly RunSummary[]): void {
  if (rows.length < 2) return;
  const shortfall = shortfallOf(rows, 'every policy');
  if (shortfall) return note(`${shortfall} ${REFUSALS_LOWER_TRAFFIC}, so those figures name no winner.`);
  const best = bestServing(rows, (row) => row);
  const fewer = rows.filter((row) => !best.includes(row)).map((row) => row.policy);
  if (fewer.length > 0)
    note(
      `${fewer.join(', ')}: Clearly fewer viewers are served. ${REFUSALS_LOWER_TRAFFIC}, so do not rank these on them.`,
    );
}

function errorOf(failures: readonly JobError[], stored: readonly NamedRun[]): Error {
  const lines = failures.map((failure) => failure.message);
  if (stored.length > 0)
    lines.push(`Stored: ${stored.map(({ id, label }) => `run ${id} (${label})`).join(', ')}.`);
  const message = lines.join('\n');
  return failures.every((failure) => failure.badInput) ? new InputError(message) : new Error(message);
}

const SMALL_RUN = { rows: 10_000, sites: 16 };

/**
 * Whether a run needs so little memory that starting a thread for it would only add delay. A plug-in, or an option such
 * as a tiny chunk, can fill the memory on any trace.
 */
function isSmall({ requests, titles }: Trace, { plugin, policy, topology, growth = 1 }: RunConfig): boolean {
  const rows = growth * requests.start.length + titles.sizeBytes.length;
  return (
    !plugin && !policy.includes(':') && rows <= SMALL_RUN.rows && topology.sites.length <= SMALL_RUN.sites
  );
}

/** Runs each configuration, and stores each run as it ends. If some fail, prints the rest and then throws. */
export async function runPolicies(
  db: Database,
  { id: traceId, trace }: { id: number; trace: Trace },
  configs: readonly RunConfig[],
  { jobs: threads, format, hiddenColumn }: { jobs?: number; format: Format; hiddenColumn?: string },
): Promise<void> {
  const firstId = reserveRunIds(db, configs.length);
  const runs: NamedRun[] = [];
  const failures: JobError[] = [];
  const jobs = configs.map((config) => ({ trace, config }));
  const replaying = withProgress('Replaying', (progress) =>
    runJobs(jobs, {
      threads,
      isolate: configs.length > 1 && !configs.every((config) => isSmall(trace, config)),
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
        runs.push({ id: firstId + index, label: policy });
      },
    }),
  );
  // Failing to store a run cancels the remaining runs, but the runs already stored are still shown.
  await replaying.catch((error: unknown) => {
    if (runs.length === 0 || error instanceof InputError) throw error;
    failures.push({ message: messageOf(error), badInput: false });
  });
  runs.sort((a, b) => a.id - b.id);
  sayNotes(db, runs);
  const rows = runs.map((run) => runSummary(db, run.id));
  sayWhoIsTurnedAway(rows);
  sayWhoIsServed(rows);
  const shown = Object.entries(headingsFor(rows)).filter(([column]) => column !== hiddenColumn);
  if (rows.length > 0) await printRows(rows, format, { headings: Object.fromEntries(shown) });
  if (failures.length > 0) throw errorOf(failures, runs);
}

/** Prints the runs' notes, each once. A note that applies to only some runs is prefixed with their labels. */
export function sayNotes(db: Database, runs: readonly NamedRun[]): void {
  for (const { note: text, runs: concerned } of sharedNotes(db, runs))
    note(
      concerned.length === runs.length ? text : `${concerned.map((run) => run.label).join(', ')}: ${text}`,
    );
  const overload = overloadNote(db, runs);
  if (overload) note(overload);
}
