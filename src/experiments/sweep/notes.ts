// What the terminal and the report both tell the reader of a sweep.
import type { Database } from 'better-sqlite3';
import { groupBy } from '../../base/group-by.js';

export const SEEDS_ON_A_LOG =
  'On a log, seeds change only tie-breaks and other draws. The intervals say nothing of other days or viewers.';

interface NoteKind {
  /** That of the first run. */
  readonly note: string;
  readonly runIds: number[];
  readonly policies: string[];
}

function openingOf(note: string): string {
  const words = note.split(/\s+/).filter((word) => !/\d/.test(word));
  return words.slice(0, 3).join(' ');
}

/** Runs' notes differ in their figures, so one example stands for all that begin alike. */
export function noteKinds(db: Database, sweep: string): NoteKind[] {
  const rows = db
    .prepare<[string], { run_id: number; policy: string; note: string }>(
      'SELECT run_id, n.policy, note FROM sweep_runs JOIN run_notes n USING (run_id) WHERE sweep = ? ORDER BY run_id',
    )
    .all(sweep);
  return groupBy(rows, (row) => openingOf(row.note)).map((alike) => ({
    note: alike[0].note,
    runIds: [...new Set(alike.map((row) => row.run_id))],
    policies: [...new Set(alike.map((row) => row.policy))],
  }));
}
