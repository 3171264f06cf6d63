// Finds the smallest size that meets the targets for each row of a plan, searching all rows in parallel. A row's next
// trial depends only on its own earlier results, so the answer is the same on any number of cores. Spare cores only
// run trials speculatively.
import { availableParallelism } from 'node:os';
import { sum } from 'simple-statistics';
import type { Progress } from '../../base/progress.js';
import type { RunResult } from '../../metrics/result.js';
import { bracketOf, laterPoints, nextPoint, type Step, stepsLeft } from './search.js';
import { type Axis, otherAxis, type Sizes, type Space } from './sizes.js';
import { type Case, missesOf, limitRatioOf, type Trial, Trials, type TrialSetup } from './trials.js';

export interface PlanOptions extends TrialSetup {
  readonly space: Space;
  /** The targets must also hold with each link down in turn. */
  readonly anyLinkDown?: boolean;
  /** The links whose failure is left out. */
  readonly skipped?: readonly number[];
  readonly threads?: number;
  readonly progress?: Progress;
}

/** The result of the search for one row. */
export interface Answer {
  /** The worst case at the size found or, if no size meets the targets, the trial that came closest. */
  readonly trial: Trial;
  /** The full result of `trial`. Absent if no size meets the targets. */
  readonly result?: RunResult;
  /** The failed trial one step below the size found. Absent if the size found is the smallest in the range. */
  readonly below?: Trial;
  /** The sizes that the search tried, in order. */
  readonly tried: readonly number[];
}

/**
 * A link with this many times its mean load is far from overloaded, so the search may jump straight down to that
 * speed.
 */
const AMPLE_HEADROOM = 8;

/**
 * The targets that a smaller size may meet although a larger size misses them. A smaller cache or slower link can
 * admit fewer units, which means fewer SSD writes and fewer transfers.
 */
const MAY_GAIN_FROM_LESS = { cache: ['ssd-life', 'peak', 'p95', 'underflows'], link: ['ssd-life'] };

/** The trial that is furthest from its targets. On a tie, the one with the fullest link, and then the first. */
function hardestOf(trials: readonly Trial[]): Trial {
  const margin = (a: Trial, b: Trial): number =>
    limitRatioOf(b) - limitRatioOf(a) || (b.load ?? 1) - (a.load ?? 1);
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

/** The state of the search for one row. */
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

  /** Advances the search as far as the finished runs allow, and returns the cases that must be run next. */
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
    const [nearest] = this.path.toSorted((a, b) => limitRatioOf(a.trial) - limitRatioOf(b.trial));
    return { trial: nearest.trial, tried };
  }

  /**
   * The first case to run at a size: the link failure that was worst last time. If that misses, the others need no
   * run.
   */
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

/** Runs the search. Returns an answer for each row of the space, and the number of runs made. */
export async function planFrontier(options: PlanOptions): Promise<{ answers: Answer[]; runs: number }> {
  const { space, configOf, anyLinkDown, skipped = [], threads = availableParallelism(), progress } = options;
  const { links } = configOf({}).topology;
  const downs = [
    undefined,
    ...(anyLinkDown ? [...links.keys()].filter((link) => !skipped.includes(link)) : []),
  ];
  const trials = new Trials(options);
  const rows = space.rows.map((fixed) => new RowSearch(space, fixed, downs, trials));
  // For the progress estimate: about half of the sizes tried meet the targets, and only those are run with every link
  // down.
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
