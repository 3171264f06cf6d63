// Runs and caches the trials (simulation runs) of a plan, so that no case is run twice.
import { InputError } from '../../base/errors.js';
import type { Progress } from '../../base/progress.js';
import type { RunConfig } from '../../model/config.js';
import type { Metrics, RunResult } from '../../metrics/result.js';
import type { Trace } from '../../trace/trace.js';
import type { JobError, Job } from '../../jobs/job.js';
import { runJobs } from '../../jobs/pool.js';
import type { Sizes } from './sizes.js';
import { allowedUnderflows, type Check, checksOf, isMiss, type Targets, underflowCheck } from './targets.js';

/** The inputs of one trial. */
export interface Case extends Sizes {
  /** The index of a link that is down for the whole run. */
  readonly down?: number;
}

/** A case that has been run, with its checks against the targets. */
export interface Trial extends Case {
  readonly checks: readonly Check[];
  /** `summary` and `load` are absent if the run was aborted for too many underflows. */
  readonly summary?: Metrics;
  /** The highest mean utilisation of a link direction. */
  readonly load?: number;
}

export interface TrialSetup {
  readonly trace: Trace;
  readonly targets: Targets;
  readonly configOf: (sizes: Sizes) => RunConfig;
}

/**
 * A run is aborted only once it exceeds its allowed underflows by this margin, so that a near miss has exact figures.
 */
const ABORT_MARGIN = { share: 0.01, least: 100 };

/** The trial's worst figure as a multiple of its limit. Above 1, the trial misses a target. */
export function limitRatioOf({ checks }: Pick<Trial, 'checks'>): number {
  return Math.max(...checks.map((check) => check.limitRatio));
}

export function missesOf({ checks }: Pick<Trial, 'checks'>): Check[] {
  return checks.filter(isMiss);
}

/** The configuration with a link, if one is given, down for the whole run. */
export function withLinkDown(config: RunConfig, down: number | undefined): RunConfig {
  if (down === undefined) return config;
  return { ...config, outages: [...config.outages, { kind: 'link', index: down, from: 0, to: Infinity }] };
}

/** Whether the caches are still empty when the measured time begins. */
export function startsCold({ warmupSeconds, warmupRepeat }: RunConfig): boolean {
  return warmupSeconds === 0 && !warmupRepeat;
}

function keyOf({ cache, link, down }: Case): string {
  return [cache, link, down].join();
}

/** Runs cases and remembers their outcomes. */
export class Trials {
  private readonly known = new Map<string, Trial | JobError>();
  /** The full results of only those trials that may still become an answer, since a result can be large. */
  private readonly results = new Map<Trial, RunResult>();
  /** The allowed underflows. Warm-up requests are counted here too, so this is never below a run's true allowance. */
  private readonly allowed: number;
  private readonly maxUnderflows: number;

  constructor(private readonly setup: TrialSetup) {
    const requests = setup.trace.requests.start.length;
    this.allowed = allowedUnderflows(setup.targets, requests);
    this.maxUnderflows =
      this.allowed + Math.max(ABORT_MARGIN.least, Math.ceil(ABORT_MARGIN.share * requests));
  }

  get count(): number {
    return this.known.size;
  }

  has(wanted: Case): boolean {
    return this.known.has(keyOf(wanted));
  }

  /**
   * Returns a finished trial, or throws its run's error. A speculative run that fails and is never needed has no
   * effect.
   */
  get(wanted: Case): Trial {
    const found = this.known.get(keyOf(wanted))!;
    if ('checks' in found) return found;
    throw new (found.badInput ? InputError : Error)(`A run of the search failed: ${found.message}`);
  }

  resultOf(trial: Trial): RunResult | undefined {
    return this.results.get(trial);
  }

  dropResults(isOfNoUse: (trial: Trial) => boolean): void {
    for (const trial of this.results.keys()) if (isOfNoUse(trial)) this.results.delete(trial);
  }

  async run(cases: readonly Case[], threads: number, progress: Progress): Promise<void> {
    await runJobs(
      cases.map((wanted) => this.jobOf(wanted)),
      {
        threads,
        progress,
        onOutcome: (index, outcome) => {
          const wanted = cases[index];
          if ('result' in outcome) this.known.set(keyOf(wanted), this.finished(wanted, outcome.result));
          else
            this.known.set(keyOf(wanted), outcome.failure.stopped ? this.stopped(wanted) : outcome.failure);
        },
      },
    );
  }

  private jobOf({ cache, link, down }: Case): Job {
    return {
      trace: this.setup.trace,
      config: withLinkDown(this.setup.configOf({ cache, link }), down),
      maxUnderflows: this.maxUnderflows,
    };
  }

  private finished(wanted: Case, result: RunResult): Trial {
    const { summary, links } = result;
    const load = links.reduce((highest, link) => Math.max(highest, link.utilisation), 0);
    const trial = { ...wanted, checks: checksOf(this.setup.targets, summary), summary, load };
    if (missesOf(trial).length === 0) this.results.set(trial, result);
    return trial;
  }

  private stopped(wanted: Case): Trial {
    const check = underflowCheck(this.maxUnderflows, this.allowed);
    return { ...wanted, checks: [{ ...check, description: `over ${check.description}` }] };
  }
}
