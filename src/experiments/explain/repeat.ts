// Repeats a stored run under a tracer, and checks that the repeat is the run that was stored.
import type { Database } from 'better-sqlite3';
import type { Progress } from '../../base/progress.js';
import { runSimulation } from '../../engine/run.js';
import type { RunResult } from '../../metrics/result.js';
import type { Plugin } from '../../policies/plugin.js';
import type { Explanation } from '../../store/explanations.js';
import { configOf, type RunSummary } from '../../store/runs.js';
import { loadTrace } from '../../store/traces.js';
import { explanationOf } from './spells.js';
import { Tracer } from './tracer.js';

/** A figure that the repeat did not reproduce. `column` is its SQL column, and `where` its link and hour, if it has them. */
export interface Difference {
  readonly column: string;
  readonly where?: string;
  readonly stored: number;
  readonly repeated: number;
}

export interface Repeat {
  readonly explanation: Explanation;
  /** Empty if the repeat gives the stored figures. */
  readonly differences: readonly Difference[];
}

/** The figures of `run_summary` that are compared. Every format of the database has measured them. */
const COMPARED = [
  'requests',
  'hits',
  'underflows',
  'failed_requests',
  'tmt_bytes',
  'tlt_bytes',
  'placement_bytes',
  'written_bytes',
] as const;
/** Figures can differ by this share through rounding alone. */
const TOLERANCE = 1e-6;

/** The bytes of each link direction in each hour, stored and repeated. Empty if the run has no stored minutes. */
function hourlyBytes(db: Database, run: RunSummary, { links, linkMinutes }: RunResult): Difference[] {
  const keyOf = (direction: number, minute: number): number =>
    Math.floor(minute / 60) * links.length + direction;
  const repeated = new Map<number, number>();
  linkMinutes.bytes.forEach((bytes, row) => {
    const key = keyOf(linkMinutes.direction[row], linkMinutes.minute[row]);
    repeated.set(key, (repeated.get(key) ?? 0) + bytes);
  });
  return db
    .prepare<[number], { direction: number; minute: number; bytes: number }>(
      'SELECT direction, minute, sum(bytes) AS bytes FROM link_minute WHERE run_id = ? GROUP BY minute / 60, direction',
    )
    .all(run.run_id)
    .map(({ direction, minute, bytes }) => ({
      column: 'bytes',
      where: `from ${links[direction].source} to ${links[direction].destination} in hour ${Math.floor(minute / 60)}`,
      stored: bytes,
      repeated: repeated.get(keyOf(direction, minute)) ?? 0,
    }));
}

function differencesOf(db: Database, run: RunSummary, result: RunResult): Difference[] {
  const storedBytes = db
    .prepare<[number], number>('SELECT bytes FROM link_summary WHERE run_id = ? ORDER BY direction')
    .pluck()
    .all(run.run_id);
  return [
    ...COMPARED.map((column) => ({ column, stored: Number(run[column]), repeated: result.summary[column] })),
    ...result.links.map(({ source, destination, bytes }, direction) => ({
      column: 'bytes',
      where: `from ${source} to ${destination}`,
      stored: storedBytes[direction],
      repeated: bytes,
    })),
    ...hourlyBytes(db, run, result),
  ].filter(
    ({ column, stored, repeated }) =>
      Math.abs(stored - repeated) > (column.endsWith('bytes') ? TOLERANCE * stored : 0),
  );
}

/** Runs a stored configuration again, on this thread. */
export function repeatRun(
  db: Database,
  run: RunSummary,
  { plugins, progress }: { plugins?: readonly Plugin[]; progress?: Progress } = {},
): Repeat {
  const { trace } = loadTrace(db, run.trace, { forReplay: true });
  let tracer!: Tracer;
  const result = runSimulation(trace, { ...configOf(run), recordFlows: false }, progress, {
    plugins,
    observe: (clock, units, config) => (tracer = new Tracer(clock, units, config)),
  });
  return { explanation: explanationOf(result, tracer), differences: differencesOf(db, run, result) };
}
