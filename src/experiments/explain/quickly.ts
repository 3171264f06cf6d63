// Explains as many runs as a few seconds allow, for a report whose runs were never given to `explain`.
import type { Database } from 'better-sqlite3';
import { InputError } from '../../base/errors.js';
import { loadExplanation, type Explanation } from '../../store/explanations.js';
import { configOf, type RunSummary } from '../../store/runs.js';
import { harmedShare } from '../service.js';
import { repeatRun } from './repeat.js';

/** The reads that may be repeated in all. A count, unlike a time, chooses the same runs on every machine. */
const MAX_READS = 1.5e6;
/** A RAM tier counts each second of video as a read, but plays many at once. */
const MAX_READS_PER_REQUEST = 100;
/** The limit for what the count cannot foresee: a slow policy, a slow machine, or an overload with many relays. */
const MAX_SECONDS = 7;

class OutOfTime extends Error {}

/** An estimate of the reads that a run makes, its warm-up included. */
function readsOf(db: Database, run: RunSummary): number {
  const logged = db.prepare<[string], number>('SELECT requests FROM traces WHERE trace = ?').pluck();
  const { warmupRepeat, growth = 1 } = configOf(run);
  const played = (warmupRepeat ? 2 : 1) * growth * logged.get(run.trace)!;
  return played * Math.min(MAX_READS_PER_REQUEST, Number(run.reads) / Number(run.requests) || 1);
}

/**
 * The stored explanations of these runs by run id, and new ones for some of the others. Those that harm the most viewers
 * go first. Nothing is stored, no plug-in's code is run, and a run that does not repeat exactly is left out.
 */
export function explainQuickly(db: Database, runs: readonly RunSummary[]): Map<number, Explanation> {
  const explanations = new Map<number, Explanation>();
  const deadline = performance.now() + 1000 * MAX_SECONDS;
  const progress = (): void => {
    if (performance.now() > deadline) throw new OutOfTime();
  };
  let budget = MAX_READS;
  const worstFirst = runs.toSorted(
    (a, b) => harmedShare(b) - harmedShare(a) || Number(b.blt_bytes) - Number(a.blt_bytes),
  );
  for (const run of worstFirst) {
    if (explanations.has(run.run_id)) continue;
    const stored = loadExplanation(db, run.run_id);
    if (stored) explanations.set(run.run_id, stored);
    if (stored || configOf(run).plugin || readsOf(db, run) > budget) continue;
    budget -= readsOf(db, run);
    try {
      progress();
      const { explanation, differences } = repeatRun(db, run, { progress });
      if (differences.length === 0) explanations.set(run.run_id, explanation);
    } catch (error) {
      // Bad input here is a policy that this program does not know, such as one given to the library.
      if (!(error instanceof OutOfTime || error instanceof InputError)) throw error;
    }
  }
  return explanations;
}
