// Searches for the best value of one numeric option of a policy, for `vodring tune`.
import { InputError } from '../../base/errors.js';
import type { Progress } from '../../base/progress.js';
import type { RunConfig } from '../../model/config.js';
import type { RunResult } from '../../metrics/result.js';
import type { Plugin } from '../../policies/plugin.js';
import { resolvePolicy, withOption } from '../../policies/spec.js';
import type { Trace } from '../../trace/trace.js';
import { GOALS, type Goal } from './goals.js';
import { runJobs } from '../../jobs/pool.js';
import { bestServing } from '../service.js';
import { stepsFor, threeStepSearch, type Stage } from './tss.js';

/** The values to search among, numbered from 0 to `last`. */
export interface Grid {
  readonly last: number;
  settingAt(point: number): string;
  policyAt(point: number): string;
}

const MAX_POINTS = 100_000;

/** Builds the grid for a `range` such as `1s..300s`. `step` is in the range's unit. */
export function gridOf(
  policy: string,
  option: string,
  range: string,
  step?: number,
  plugins?: readonly Plugin[],
): Grid {
  const [, low, lowUnit, high, unit] =
    /^(-?\d+(?:\.\d+)?)([a-z%]*)\.\.(-?\d+(?:\.\d+)?)([a-z%]*)$/i.exec(range) ?? [];
  const span = Number(high) - Number(low);
  if (!(span > 0) || (lowUnit !== '' && lowUnit !== unit)) {
    throw new InputError(
      `--range: "${range}" is no range. Write it from low to high in one unit, like 1s..300s.`,
    );
  }
  const stride = step ?? (span >= 10 && span <= 1000 ? 1 : span / 100);
  const last = Math.floor(span / stride + 1e-9);
  if (last > MAX_POINTS)
    throw new InputError(`--step: that makes over ${MAX_POINTS} values. Take longer steps.`);

  const settingAt = (point: number): string =>
    `${Number((Number(low) + point * stride).toPrecision(12))}${unit}`;
  const policyAt = (point: number): string => withOption(policy, option, settingAt(point), plugins);
  for (const point of [0, Math.min(1, last), last]) resolvePolicy(policyAt(point), plugins);
  return { last, settingAt, policyAt };
}

export interface Trial {
  readonly point: number;
  readonly stage: Stage;
  readonly summary: RunResult['summary'];
}

interface TuningOptions {
  readonly goal: Goal;
  readonly configOf: (policy: string) => RunConfig;
  readonly threads?: number;
  readonly progress?: Progress;
}

interface Tuning {
  /** In ascending order of the option's value. */
  readonly trials: Trial[];
  /** The points that could win. The others serve clearly fewer viewers. */
  readonly eligible: number[];
  readonly bestPoint: number;
  readonly best: RunResult;
}

/** The goals that turning viewers away cannot improve. */
const SERVICE_GOALS: readonly Goal[] = ['served_ratio', 'harmed_ratio'];

/** Runs the three-step search over the grid, and returns every trial and the best run. */
export async function tuneOption(
  trace: Trace,
  grid: Grid,
  { goal, configOf, threads, progress }: TuningOptions,
): Promise<Tuning> {
  const { coarse, fine } = stepsFor(grid.last);
  const expectedTrials = grid.last / coarse + 2 * fine + 4;
  const trials = new Map<number, Trial>();
  const scoreOf = (point: number): number => GOALS[goal] * (trials.get(point)!.summary[goal] ?? 0);
  const eligibleOf = (points: number[]): number[] =>
    SERVICE_GOALS.includes(goal) ? points : bestServing(points, (point) => trials.get(point)!.summary);
  /** The full result of the best trial so far. Others are dropped, since a result can be large. */
  const kept = new Map<number, RunResult>();

  async function evaluate(points: number[], stage: Stage): Promise<number[]> {
    const jobs = points.map((point) => ({ trace, config: configOf(grid.policyAt(point)) }));
    await runJobs(jobs, {
      threads,
      onOutcome(index, outcome) {
        if ('failure' in outcome) {
          const { message, badInput } = outcome.failure;
          throw new (badInput ? InputError : Error)(`Policy ${jobs[index].config.policy} failed: ${message}`);
        }
        trials.set(points[index], { point: points[index], stage, summary: outcome.result.summary });
        kept.set(points[index], outcome.result);
        const [leader] = eligibleOf([...trials.keys()]).sort((a, b) => scoreOf(b) - scoreOf(a) || a - b);
        for (const point of kept.keys()) if (point !== leader) kept.delete(point);
        progress?.(Math.min(0.99, trials.size / expectedTrials));
      },
    });
    return points.map(scoreOf);
  }

  const bestPoint = await threeStepSearch(grid.last, evaluate, eligibleOf);
  // A later trial can make the leader ineligible. The new best point's result may have been dropped, so rerun it.
  if (!kept.has(bestPoint)) await evaluate([bestPoint], trials.get(bestPoint)!.stage);
  return {
    trials: [...trials.values()].sort((a, b) => a.point - b.point),
    eligible: eligibleOf([...trials.keys()]),
    bestPoint,
    best: kept.get(bestPoint)!,
  };
}
