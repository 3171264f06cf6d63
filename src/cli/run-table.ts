import type { Database } from 'better-sqlite3';
import { InputError } from '../base/errors.js';
import type { Row } from '../store/query.js';
import type { RunSummary } from '../store/runs.js';
import type { Headings } from './output.js';

/** What a run was given, besides its policy. */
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

/** Only the columns that tell these runs apart, to keep a table narrow. */
export function differingSetup(runs: readonly Row[]): Headings {
  return Object.fromEntries(
    Object.entries(SETUP_HEADINGS).filter(([column]) => runs.some((run) => run[column] !== runs[0][column])),
  );
}

export function isRunId(text: string): boolean {
  return /^\d+$/.test(text);
}

function noRuns(of: string): InputError {
  return new InputError(`There are no runs ${of}. Make some with "vodring replay" or "vodring demo".`);
}

/** `wanted` holds run ids and trace names. With none, every run is wanted. */
export async function selectRuns(db: Database, wanted: readonly string[]): Promise<RunSummary[]> {
  const { runSummaries, runSummary } = await import('../store/runs.js');
  const { requireTrace } = await import('../store/traces.js');
  const all = runSummaries(db);
  if (all.length === 0) throw noRuns(`in ${db.name}`);
  if (wanted.length === 0) return all;
  return wanted.flatMap((text) => {
    if (isRunId(text)) return [runSummary(db, Number(text))];
    const { name } = requireTrace(db, text);
    const runs = all.filter((run) => run.trace === name);
    if (runs.length === 0) throw noRuns(`of trace "${name}"`);
    return runs;
  });
}
