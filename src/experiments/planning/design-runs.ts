// Runs designs on cases of demand and failure, and remembers what each run measured, so that none is made twice.
import { InputError } from '../../base/errors.js';
import { MINUTE } from '../../base/quantity.js';
import type { Job, JobError } from '../../jobs/job.js';
import type { JobThreads } from '../../jobs/job-threads.js';
import type { Metrics, RunResult } from '../../metrics/result.js';
import type { RunConfig } from '../../model/config.js';
import { sampleShare } from '../../trace/sample.js';
import type { Trace } from '../../trace/trace.js';
import {
  type Component,
  type Cost,
  costOfDesign,
  type Design,
  disksBought,
  keyOf,
  withDesign,
} from './offers.js';
import type { Samples } from './samples.js';
import { allowedUnderflows, type Check, checksOf, isMiss, type Targets, underflowCheck } from './targets.js';
import { withLinkDown } from './trials.js';

/** The conditions of one run. */
export interface Scenario {
  /** 0 is the trace itself. */
  readonly sample: number;
  /** The index of a link that is down for the whole run. */
  readonly down?: number;
  /** Whether one pass of the log warms the caches first. */
  readonly isWarm?: boolean;
}

/** The trace itself with all links up: the scenario whose SSD wear is priced. */
export const NOMINAL: Scenario = { sample: 0 };

export interface Measurement {
  readonly checks: readonly Check[];
  readonly meets: boolean;
  /** The remaining fields are absent if the run was stopped for too many underflows. */
  readonly summary?: Metrics;
  /** By link: the load of its busier direction in its busiest period, in bits per second at full size. */
  readonly busyBps?: readonly number[];
  /** By link: the mean utilisation of its fuller direction. */
  readonly utilisation?: readonly number[];
  /** By site. */
  readonly lifeYears?: readonly (number | null)[];
}

export interface RunsSetup {
  readonly trace: Trace;
  readonly targets: Targets;
  readonly components: readonly Component[];
  /** The period that a cost covers. */
  readonly years: number;
  /** The settings for the trace itself. They serve for every sample, so a share of the library is one size in all. */
  readonly configOf: (policy: string) => RunConfig;
}

/** Loads are averaged over this long. A shorter mean shows mostly how fast the link let transfers go. */
export const BUSY_MINUTES = 60;

/** Each link's highest mean load over BUSY_MINUTES in a row, in its busier direction. */
export function busyLoads({ links, linkMinutes: { direction, minute, bytes } }: RunResult): number[] {
  const inWindow = new Float64Array(links.length);
  const highest = Array<number>(links.length / 2).fill(0);
  for (let row = 0, oldest = 0; row < minute.length; row++) {
    for (; minute[oldest] <= minute[row] - BUSY_MINUTES; oldest++)
      inWindow[direction[oldest]] -= bytes[oldest];
    const link = direction[row] >> 1;
    highest[link] = Math.max(highest[link], (inWindow[direction[row]] += bytes[row]));
  }
  return highest.map((total) => (8 * total) / (BUSY_MINUTES * MINUTE));
}

/** @param share The share of the titles that the trace was sampled to. */
export function measurementOf(result: RunResult, targets: Targets, share: number): Measurement {
  const checks = checksOf(targets, result.summary);
  return {
    checks,
    meets: !checks.some(isMiss),
    summary: result.summary,
    busyBps: busyLoads(result).map((bps) => bps / share),
    utilisation: result.config.topology.links.map((_, link) =>
      Math.max(...[0, 1].map((way) => result.links[2 * link + way].utilisation)),
    ),
    lifeYears: result.sites.map((site) => site.ssd_life_years),
  };
}

function errorOf({ badInput, message }: JobError): Error {
  return new (badInput ? InputError : Error)(`A run of the search failed: ${message}`);
}

export class DesignRuns {
  /** The runs made so far. */
  count = 0;
  /** By design: the samples on which it is known to miss. */
  private readonly missed = new Map<string, Set<number>>();
  private readonly known = new Map<string, Promise<Measurement>>();

  constructor(
    readonly setup: RunsSetup,
    private readonly samples: Samples,
    private readonly threads: JobThreads,
    private readonly onRun?: () => void,
  ) {}

  /** Runs a design, but stops as soon as it has too many underflows. */
  test(design: Design, scenario: Scenario): Promise<Measurement> {
    return this.once(design, scenario, true);
  }

  /** Runs a design to the end, so that a miss has exact figures. */
  measure(design: Design, scenario: Scenario): Promise<Measurement> {
    return this.once(design, scenario, false);
  }

  /** Starts a test that may be needed next, if a thread is idle. This changes no answer. */
  speculate(design: Design, scenario: Scenario): void {
    if (this.threads.hasIdleThread) this.test(design, scenario).catch(() => undefined);
  }

  /** Whether a design meets the targets in all the scenarios, which are run in order up to the first miss. */
  async holds(design: Design, scenarios: readonly Scenario[]): Promise<boolean> {
    for (const [at, scenario] of scenarios.entries()) {
      const pending = this.test(design, scenario);
      for (const later of scenarios.slice(at + 1)) this.speculate(design, later);
      if (!(await pending).meets) return false;
    }
    return true;
  }

  /** Whether a run so far has missed with this design, in one of the scenarios. */
  hasMissed(design: Design, scenarios: readonly Scenario[]): boolean {
    const samples = this.missed.get(keyOf(design));
    return samples !== undefined && scenarios.some(({ sample }) => samples.has(sample));
  }

  /** How many of each component are bought, going by a run's SSD wear. */
  unitsOf({ lifeYears }: Measurement): number[] {
    const { components, years } = this.setup;
    return components.map(({ kind, index }) =>
      kind === 'cache' ? disksBought(years, lifeYears![index]) : 1,
    );
  }

  async cost(design: Design): Promise<Cost> {
    return costOfDesign(this.setup.components, design, this.unitsOf(await this.measure(design, NOMINAL)));
  }

  /** A run's full result, for storing. Results are large, so the search keeps none. */
  async resultOf(design: Design, scenario: Scenario): Promise<RunResult> {
    const outcome = await this.threads.run(() => this.jobOf(design, scenario));
    if ('failure' in outcome) throw errorOf(outcome.failure);
    return outcome.result;
  }

  private once(design: Design, scenario: Scenario, mayStop: boolean): Promise<Measurement> {
    const key = [scenario.sample, scenario.down, scenario.isWarm, keyOf(design)].join();
    const earlier = this.known.get(key);
    if (earlier && mayStop) return earlier;
    const pending = earlier
      ? earlier.then((found) => (found.summary ? found : this.run(design, scenario, false)))
      : this.run(design, scenario, mayStop);
    const noted = pending.then((found) => {
      if (!found.meets && !scenario.isWarm)
        this.missed.set(
          keyOf(design),
          (this.missed.get(keyOf(design)) ?? new Set<number>()).add(scenario.sample),
        );
      return found;
    });
    this.known.set(key, noted);
    return noted;
  }

  private jobOf(design: Design, { sample, down, isWarm }: Scenario): Job {
    const trace = this.samples.traceOf(sample);
    const config = this.setup.configOf(design.policy);
    const topology = withDesign(config.topology, this.setup.components, design, sampleShare(trace));
    return {
      trace,
      config: withLinkDown({ ...config, topology, ...(isWarm && { warmupRepeat: true }) }, down),
    };
  }

  private async run(design: Design, scenario: Scenario, mayStop: boolean): Promise<Measurement> {
    const { targets, trace } = this.setup;
    let allowed = 0;
    const outcome = await this.threads.run(() => {
      const job = this.jobOf(design, scenario);
      // Warm-up requests are counted here too, so this is never below the run's true allowance.
      allowed = allowedUnderflows(targets, job.trace.requests.start.length);
      return { ...job, maxUnderflows: mayStop ? allowed : undefined };
    });
    this.count++;
    this.onRun?.();
    if ('failure' in outcome) {
      if (!outcome.failure.stopped) throw errorOf(outcome.failure);
      return { checks: [underflowCheck(allowed + 1, allowed)], meets: false };
    }
    return measurementOf(outcome.result, targets, sampleShare(trace));
  }
}
