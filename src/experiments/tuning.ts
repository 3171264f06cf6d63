import { InputError } from '../base/errors.js';
import type { Progress } from '../base/progress.js';
import type { RunConfig } from '../engine/config.js';
import type { RunResult } from '../metrics/result.js';
import type { Plugin } from '../policies/plugin.js';
import { resolvePolicy, withOption } from '../policies/spec.js';
import type { Trace } from '../trace/trace.js';
import { GOALS, type Goal } from './goals.js';
import { runJobs } from './pool.js';
import { stepsFor, threeStepSearch, type Stage } from './tss.js';

/** The specs among which to search: point 0 to `last`. */
export interface Grid {
  readonly last: number;
  settingAt(point: number): string;
  policyAt(point: number): string;
}

const MAX_POINTS = 100_000;

/** `range` is like `1s..300s`, and `step` is in its unit. */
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

/** Every trial by rising value, and the whole result of the best. */
export async function tuneOption(
  trace: Trace,
  grid: Grid,
  { goal, configOf, threads, progress }: TuningOptions,
): Promise<{ trials: Trial[]; bestPoint: number; best: RunResult }> {
  const { coarse, fine } = stepsFor(grid.last);
  const expectedTrials = grid.last / coarse + 2 * fine + 4;
  const scoreOf = ({ summary }: RunResult): number => GOALS[goal] * (summary[goal] ?? 0);
  const trials: Trial[] = [];
  /** Only those that may yet be the best, since a result can be large. */
  const leaders = new Map<number, RunResult>();
  let topScore = -Infinity;

  const bestPoint = await threeStepSearch(grid.last, async (points, stage) => {
    const scores: number[] = [];
    const jobs = points.map((point) => ({ trace, config: configOf(grid.policyAt(point)) }));
    await runJobs(jobs, {
      threads,
      onOutcome(index, outcome) {
        if ('failure' in outcome) {
          const { message, badInput } = outcome.failure;
          throw new (badInput ? InputError : Error)(`Policy ${jobs[index].config.policy} failed: ${message}`);
        }
        const { result } = outcome;
        scores[index] = scoreOf(result);
        trials.push({ point: points[index], stage, summary: result.summary });
        if (scores[index] > topScore) leaders.clear();
        if (scores[index] >= topScore) leaders.set(points[index], result);
        topScore = Math.max(topScore, scores[index]);
        progress?.(Math.min(0.99, trials.length / expectedTrials));
      },
    });
    return scores;
  });
  return { trials: trials.sort((a, b) => a.point - b.point), bestPoint, best: leaders.get(bestPoint)! };
}
