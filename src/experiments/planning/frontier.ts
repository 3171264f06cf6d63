// Searches all rows side by side. What a row tries next follows from its own verdicts alone, so the answer is the
// same on any number of cores: spare ones only run ahead what may be needed later.
import { availableParallelism } from 'node:os';
import { sum } from 'simple-statistics';
import type { Progress } from '../../base/progress.js';
import type { RunResult } from '../../metrics/result.js';
import { bracketOf, laterPoints, nextPoint, type Step, stepsLeft } from './search.js';
import { type Axis, otherAxis, type Sizes, type Space } from './sizes.js';
import { type Case, missesOf, strainOf, type Trial, Trials, type TrialSetup } from './trials.js';

export interface PlanOptions extends TrialSetup {
  readonly space: Space;
  /** The targets must also hold with each link down in turn. */
  readonly anyLinkDown?: boolean;
  readonly threads?: number;
  readonly progress?: Progress;
}

export interface Answer {
  /** The hardest case at the size found. Where none was found, the nearest miss. */
  readonly trial: Trial;
  /** The whole of that run, if it meets the targets. */
  readonly result?: RunResult;
  /** The miss one step below a size found, unless that is the smallest of all. */
  readonly below?: Trial;
  /** The sizes that the search went through, in that order. */
  readonly tried: readonly number[];
}

/** A link of this many times its mean load is far from overloaded, so the search may skip straight to it. */
const AMPLE_HEADROOM = 8;

/** Less room or speed can mean fewer admissions: fewer writes, and fewer transfers to fill a link. */
const MAY_GAIN_FROM_LESS = { cache: ['ssd-life', 'peak', 'p95', 'underflows'], link: ['ssd-life'] };

/** Of equals, the one with the fullest link, and then the first. */
function hardestOf(trials: readonly Trial[]): Trial {
  const margin = (a: Trial, b: Trial): number => strainOf(b) - strainOf(a) || (b.load ?? 1) - (a.load ?? 1);
  return trials.toSorted(margin)[0];
}

function verdictOf(trial: Trial, axis: Axis): Step['verdict'] {
  const misses = missesOf(trial);
  if (misses.length === 0) return 'meets';
  const wasStopped = !trial.summary;
  return !wasStopped && misses.every(({ target }) => MAY_GAIN_FROM_LESS[axis].includes(target))
    ? 'falls-short'
    : 'misses';
}

class RowSearch {
  private readonly path: (Step & { trial: Trial })[] = [];

  constructor(
    private readonly space: Space,
    private readonly fixed: Sizes,
    private readonly downs: readonly Case['down'][],
    private readonly trials: Trials,
  ) {}

  get stepsLeft(): number {
    return stepsLeft(this.space.values, this.path);
  }

  /** Goes as far as the runs so far allow, and returns those that it needs next. */
  advance(): Case[] {
    for (;;) {
      const point = nextPoint(this.space.values, this.path);
      if (point === undefined) return [];
      const lead = this.leadCase(point);
      if (!this.trials.has(lead)) return [lead];
      const isLost = missesOf(this.trials.get(lead)).length > 0;
      const cases = isLost ? [lead] : this.downs.map((down) => ({ ...lead, down }));
      const needed = cases.filter((wanted) => !this.trials.has(wanted));
      if (needed.length > 0) return needed;
      this.record(point, hardestOf(cases.map((wanted) => this.trials.get(wanted))));
    }
  }

  guesses(count: number): Case[] {
    return laterPoints(this.space.values, this.path, count)
      .map((point) => this.leadCase(point))
      .filter((wanted) => !this.trials.has(wanted));
  }

  answer(): Answer {
    const { high, low } = bracketOf(this.path);
    const tried = this.path.map(({ point }) => this.space.values[point]);
    if (high?.verdict === 'meets')
      return { trial: high.trial, result: this.trials.resultOf(high.trial), below: low?.trial, tried };
    const [nearest] = this.path.toSorted((a, b) => strainOf(a.trial) - strainOf(b.trial));
    return { trial: nearest.trial, tried };
  }

  /** The case that was hardest last time goes first, since its miss spares the rest. */
  private leadCase(point: number): Case {
    const { axis, values } = this.space;
    return { ...this.fixed, [axis]: values[point], down: this.path.at(-1)?.trial.down };
  }

  private record(point: number, trial: Trial): void {
    const { axis, values } = this.space;
    const verdict = verdictOf(trial, axis);
    const ample = axis === 'link' && trial.load ? AMPLE_HEADROOM * trial.load * values[point] : undefined;
    this.path.push({ point, verdict, ample, trial });
    if (verdict !== 'meets') return;
    const other = otherAxis(axis);
    this.trials.dropResults(
      (old) => old !== trial && old[other] === trial[other] && old[axis]! >= values[point],
    );
  }
}

/** An answer for each row of the space, and the number of runs made. */
export async function planFrontier(options: PlanOptions): Promise<{ answers: Answer[]; runs: number }> {
  const { space, configOf, anyLinkDown, threads = availableParallelism(), progress } = options;
  const { links } = configOf({}).topology;
  const downs = [undefined, ...(anyLinkDown ? links.keys() : [])];
  const trials = new Trials(options);
  const rows = space.rows.map((fixed) => new RowSearch(space, fixed, downs, trials));
  // About half of all sizes meet the targets, and only those are run in every case.
  const runsPerStep = (1 + downs.length) / 2;
  let shown = 0;
  for (;;) {
    const needed = rows.flatMap((row) => row.advance());
    if (needed.length === 0) return { answers: rows.map((row) => row.answer()), runs: trials.count };
    const spare = Math.max(0, threads - needed.length);
    const guesses = rows.flatMap((row) => row.guesses(Math.ceil(spare / rows.length))).slice(0, spare);
    const left = Math.max(needed.length + 1, runsPerStep * sum(rows.map((row) => row.stepsLeft)));
    const [from, share] = [shown, ((1 - shown) * needed.length) / left];
    await trials.run([...needed, ...guesses], threads, (done) => progress?.(from + share * done));
    shown += share;
  }
}
