// The notes and warnings about a sweep, shared by the terminal output and the report.
import type { Database } from 'better-sqlite3';
import { groupBy } from '../../base/group-by.js';
import { type NamedRun, overloadNote, sharedNotes } from '../run-notes.js';
import { type Service, SERVICE_COLUMNS } from '../service.js';

export const SEEDS_ON_A_LOG =
  'On a log, seeds change only tie-breaks and other draws. The intervals say nothing of other days or viewers.';

interface NoteKind {
  /** The text of the first such note, as an example. */
  readonly note: string;
  readonly runIds: number[];
  readonly policies: string[];
}

function openingOf(note: string): string {
  const words = note.split(/\s+/).filter((word) => !/\d/.test(word));
  return words.slice(0, 3).join(' ');
}

function runsOf(db: Database, sweep: string): (NamedRun & { policy: string })[] {
  return db
    .prepare<[string], NamedRun & { policy: string }>(
      `SELECT DISTINCT run_id AS id, policy,
         policy || ' (run ' || run_id || coalesce(', link ' || link, '') || ')' AS label
       FROM sweep_runs WHERE sweep = ? ORDER BY run_id`,
    )
    .all(sweep);
}

export function sweepOverloadNote(db: Database, sweep: string): string | undefined {
  return overloadNote(db, runsOf(db, sweep));
}

/**
 * Groups the runs' notes by their first words, since notes of one kind differ in their figures. Overloads are
 * excluded.
 */
export function noteKinds(db: Database, sweep: string): NoteKind[] {
  return groupBy(sharedNotes(db, runsOf(db, sweep)), ({ note }) => openingOf(note)).map((alike) => {
    const runs = alike.flatMap((same) => same.runs).sort((a, b) => a.id - b.id);
    return {
      note: alike[0].note,
      runIds: [...new Set(runs.map((run) => run.id))],
      policies: [...new Set(runs.map((run) => run.policy))],
    };
  });
}

/** The service counts of each point that has a finished run, summed over its seeds. */
export function serviceByPoint(db: Database, sweep: string): Map<number, Service> {
  const sums = SERVICE_COLUMNS.map((column) => `total(${column}) AS ${column}`);
  const rows = db
    .prepare<[string], Service & { point: number }>(
      `SELECT point, ${sums.join()} FROM sweep_runs WHERE sweep = ? GROUP BY point`,
    )
    .all(sweep);
  return new Map(rows.map((row) => [row.point, row]));
}
