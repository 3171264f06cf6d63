// Collects the notes of several stored runs, and merges their overload warnings into one.
import type { Database } from 'better-sqlite3';
import { groupBy } from '../base/group-by.js';
import { formatCount, formatList } from '../base/quantity.js';
import { hoursIn, OVERLOAD_REMEDY, OVERLOADED, overloadText, severityOf } from '../metrics/harm-words.js';
import type { OverloadRow } from '../metrics/result.js';

export interface NamedRun {
  readonly id: number;
  /** Identifies the run in a message, such as `lru` or `run 7 (lru)`. */
  readonly label: string;
}

const MAX_NAMED = 4;
const OF_RUNS = 'run_id IN (SELECT value FROM json_each(?))';

function rowsOf<Row>(db: Database, sql: string, runs: readonly NamedRun[]): (Row & { run_id: number })[] {
  return db.prepare<[string], Row & { run_id: number }>(sql).all(JSON.stringify(runs.map((run) => run.id)));
}

function isOverloadNote(note: string): boolean {
  return note.startsWith(OVERLOADED);
}

function scopeOf(overloaded: readonly NamedRun[], all: number): string {
  if (all === 1) return '';
  if (overloaded.length === all) return ' in every run';
  if (overloaded.length > MAX_NAMED) return ` in ${overloaded.length} of ${all} runs`;
  return ` under ${formatList(overloaded.map((run) => run.label))}`;
}

/**
 * One overload note for all the runs, giving the link and hours of the worst run. Undefined if no run is overloaded.
 */
export function overloadNote(db: Database, runs: readonly NamedRun[]): string | undefined {
  const spells = rowsOf<OverloadRow & { timezone: string }>(
    db,
    `SELECT o.*, timezone FROM overloads o JOIN traces USING (trace) WHERE ${OF_RUNS} ORDER BY run_id, start`,
    runs,
  );
  // Runs stored in formats 1 to 3 have an overload note but no rows in `overloads`.
  const notes = rowsOf<{ note: string }>(db, `SELECT * FROM run_notes WHERE ${OF_RUNS}`, runs).filter(
    ({ note }) => isOverloadNote(note),
  );
  const ids = new Set([...spells, ...notes].map((row) => row.run_id));
  if (ids.size === 0) return undefined;
  if (runs.length === 1 && notes.length > 0) return notes[0].note;

  const overloaded = runs.filter((run) => ids.has(run.id));
  const opening = OVERLOADED + scopeOf(overloaded, runs.length);
  const labelOf = ({ run_id }: { run_id: number }): string => runs.find((run) => run.id === run_id)!.label;
  if (spells.length === 0)
    return `${opening}${ids.size > 1 ? `. Under ${labelOf(notes[0])}` : ''}${notes[0].note.slice(OVERLOADED.length)}`;

  const byRun = groupBy(spells, (spell) => spell.run_id).sort((a, b) => severityOf(b) - severityOf(a));
  const [worst, mildest] = [byRun[0], byRun.at(-1)!];
  const text = overloadText(worst, worst[0].timezone);
  if (ids.size === 1) return `${opening}: ${text}. ${OVERLOAD_REMEDY}`;
  const least =
    hoursIn(mildest) < hoursIn(worst)
      ? ` Under ${labelOf(mildest[0])} it lasts ${formatCount(hoursIn(mildest), 'hour')}.`
      : '';
  return `${opening}. At worst, under ${labelOf(worst[0])}, ${text}.${least} ${OVERLOAD_REMEDY}`;
}

/** Each distinct note other than overloads, with the runs that have that note. */
export function sharedNotes<Run extends NamedRun>(
  db: Database,
  runs: readonly Run[],
): { note: string; runs: Run[] }[] {
  const byId = new Map(runs.map((run) => [run.id, run]));
  const rows = rowsOf<{ note: string }>(db, `SELECT * FROM run_notes WHERE ${OF_RUNS} ORDER BY run_id`, runs);
  return groupBy(
    rows.filter(({ note }) => !isOverloadNote(note)),
    (row) => row.note,
  ).map((same) => ({ note: same[0].note, runs: same.map((row) => byId.get(row.run_id)!) }));
}

/** The import's lasting warnings for the traces of these runs, such as that sizes were assumed. */
export function importCaveats(db: Database, runIds: readonly number[]): string[] {
  const caveats = db.prepare<[string], string>(
    `SELECT DISTINCT caveat.value FROM traces, json_each(provenance, '$.caveats') AS caveat
     WHERE trace IN (SELECT trace FROM run_summary WHERE ${OF_RUNS}) AND caveat.type = 'text'`,
  );
  return caveats.pluck().all(JSON.stringify(runIds));
}
