import type { Database } from 'better-sqlite3';
import { type NamedRun, overloadNote, sharedNotes } from '../experiments/run-notes.js';
import { note } from './terminal.js';

/** Prints the runs' notes, each once. A note that applies to only some runs is prefixed with their labels. */
export function sayNotes(db: Database, runs: readonly NamedRun[]): void {
  for (const { note: text, runs: concerned } of sharedNotes(db, runs))
    note(
      concerned.length === runs.length ? text : `${concerned.map((run) => run.label).join(', ')}: ${text}`,
    );
  const overload = overloadNote(db, runs);
  if (overload) note(overload);
}
