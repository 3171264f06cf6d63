// Repeats a stored run under a tracer, and checks that the repeat is the run that was stored.
import type { Database } from 'better-sqlite3';
import { InputError } from '../../base/errors.js';
import type { Progress } from '../../base/progress.js';
import { runSimulation } from '../../engine/run.js';
import type { RunResult } from '../../metrics/result.js';
import type { Plugin } from '../../policies/plugin.js';
import { loadExplanation, type Explanation } from '../../store/explanations.js';
import { configOf, type RunSummary } from '../../store/runs.js';
import { loadTrace } from '../../store/traces.js';
import { harmedShare } from '../service.js';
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

/** The reads that `explainQuickly` may repeat in all, which take a few seconds. */
const QUICK_READS = 1.5e6;
/** A RAM tier counts each second of video as a read, but plays many at once. */
const MAX_READS_EACH = 100;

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

/**
 * The stored explanations of these runs, by run id, and new ones for as many others as can be repeated in a few seconds.
 * Those that harm the most viewers go first. Nothing is stored. No plug-in is loaded, since its code was not asked for,
 * and a run that cannot be repeated exactly is left out.
 */
export function explainQuickly(db: Database, runs: readonly RunSummary[]): Map<number, Explanation> {
  const requestsOf = db.prepare<[string], number>('SELECT requests FROM traces WHERE trace = ?').pluck();
  const explanations = new Map<number, Explanation>();
  let budget = QUICK_READS;
  const worstFirst = runs.toSorted(
    (a, b) => harmedShare(b) - harmedShare(a) || Number(b.blt_bytes) - Number(a.blt_bytes),
  );
  for (const run of worstFirst) {
    const stored = loadExplanation(db, run.run_id);
    if (stored) explanations.set(run.run_id, stored);
    const passes = (run.warmup_repeat ? 2 : 1) * Number(run.growth ?? 1);
    const readsEach = Math.min(MAX_READS_EACH, Number(run.reads) / Number(run.requests) || 1);
    const reads = passes * readsEach * requestsOf.get(run.trace)!;
    if (explanations.has(run.run_id) || configOf(run).plugin || reads > budget) continue;
    budget -= reads;
    try {
      const { explanation, differences } = repeatRun(db, run);
      if (differences.length === 0) explanations.set(run.run_id, explanation);
    } catch (error) {
      // A program may have given the run a policy of its own. `explain` says so.
      if (!(error instanceof InputError)) throw error;
    }
  }
  return explanations;
}
