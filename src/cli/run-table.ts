// Selects stored runs, and chooses the columns of the tables that list them.
import type { Database } from 'better-sqlite3';
import { InputError } from '../base/errors.js';
import type { Row } from '../store/query.js';
import type { RunSummary } from '../store/runs.js';
import type { Headings } from './output.js';

/** Headings for a run's settings other than its policy. */
export const SETUP_HEADINGS = {
  trace: 'trace',
  topology: 'topology',
  vho_cache_bytes: 'cache',
  link_capacity_bps: 'link',
  hardware: 'hardware',
  delivery: 'delivery',
  warmup_seconds: 'warm-up',
  seed: 'seed',
};

/** Headings for settings that are usually left at their defaults, and so are shown only where runs differ. */
const RULE_HEADINGS = { admission: 'admission', patience_seconds: 'patience' };

/** Headings for the what-ifs. Figures of a what-if must not pass for the trace's, so these show whenever not 1. */
const WHAT_IF_HEADINGS = { growth: 'growth', bitrate_factor: 'bitrates' };

/** Headings for unserved viewers. Unserved viewers lower all other figures, so these are shown whenever above 0. */
const LOSS_HEADINGS = {
  refused_requests: 'refused',
  abandoned_requests: 'left',
  failed_requests: 'failed',
  unserved_bytes: 'unserved',
};

/** Prepares a run's row for a table: a repeated warm-up and unlimited patience are stored as 0 and NULL. */
export function readableSetup(run: Row): Row {
  return {
    ...run,
    warmup_seconds: run.warmup_repeat ? 'repeat' : run.warmup_seconds,
    patience_seconds: run.patience_seconds ?? Infinity,
  };
}

function differing(headings: Headings, runs: readonly Row[]): Headings {
  const rows = runs.map(readableSetup);
  return Object.fromEntries(
    Object.entries(headings).filter(([column]) => rows.some((row) => row[column] !== rows[0][column])),
  );
}

/** The columns of the what-ifs that some row has. */
export function whatIfHeadings(runs: readonly Row[]): Headings {
  return Object.fromEntries(
    Object.entries(WHAT_IF_HEADINGS).filter(([column]) => runs.some((run) => run[column] !== 1)),
  );
}

/** The admission and patience columns, if the runs differ in them, and the what-ifs that some run has. */
export function differingRules(runs: readonly Row[]): Headings {
  return { ...differing(RULE_HEADINGS, runs), ...whatIfHeadings(runs) };
}

/** The setup columns in which these runs differ. Omitting the others keeps a table narrow. */
export function differingSetup(runs: readonly Row[]): Headings {
  return { ...differing(SETUP_HEADINGS, runs), ...differingRules(runs) };
}

/** Keeps only the headings of columns in which some row has a value above 0. */
export function filled(headings: Headings, rows: readonly Row[]): Headings {
  return Object.fromEntries(
    Object.entries(headings).filter(([column]) => rows.some((row) => Number(row[column]) > 0)),
  );
}

/** The columns for unserved viewers, where some run has any. */
export function lossHeadings(rows: readonly Row[]): Headings {
  return filled(LOSS_HEADINGS, rows);
}

/** The columns for the VSO's load, where some run has upstream caches, whose work hits and TMT do not show. */
export function originHeadings(rows: readonly Row[]): Headings {
  return rows.some((row) => Number(row.upstream_reads) > 0)
    ? { origin_bytes: 'origin', origin_offload_ratio: 'offload' }
    : {};
}

export function isRunId(text: string): boolean {
  return /^\d+$/.test(text);
}

function noRuns(of: string): InputError {
  return new InputError(`There are no runs ${of}. Make some with "vodring replay" or "vodring demo".`);
}

/** Finds the stored runs named in `wanted`, by run id or trace name. An empty list selects every run. */
export async function selectRuns(db: Database, wanted: readonly string[]): Promise<RunSummary[]> {
  const { runSummaries, runSummary } = await import('../store/runs.js');
  const { requireTrace } = await import('../store/traces.js');
  const all = runSummaries(db);
  const { fileOf } = await import('../store/connection.js');
  if (all.length === 0) throw noRuns(`in ${fileOf(db)}`);
  if (wanted.length === 0) return all;
  return wanted.flatMap((text) => {
    if (isRunId(text)) return [runSummary(db, Number(text))];
    const { name } = requireTrace(db, text);
    const runs = all.filter((run) => run.trace === name);
    if (runs.length === 0) throw noRuns(`of trace "${name}"`);
    return runs;
  });
}
