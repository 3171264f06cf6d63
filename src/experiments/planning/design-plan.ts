// Finds the cheapest design over several policies, and gives it a margin.
//
// Each policy is first sized on the trace itself. The cheapest design is run on other samples of demand, which ranks
// them, and each policy is sized again on the hardest. The best is enlarged until it holds on all the samples. Last, it
// is run on samples that have had no say in it, since only those tell how often it can be expected to hold.
import { availableParallelism } from 'node:os';
import type { Progress } from '../../base/progress.js';
import { JobThreads } from '../../jobs/job-threads.js';
import type { RunResult } from '../../metrics/result.js';
import type { DesignKind, Proof, SampleMethod } from '../../store/plans.js';
import { DesignRuns, type Measurement, NOMINAL, type RunsSetup, type Scenario } from './design-runs.js';
import { cheapestOf, type Costed, DesignSearch } from './design-search.js';
import { enumerate } from './enumeration.js';
import { compareCosts, costRatio, type Design } from './offers.js';
import { Samples } from './samples.js';
import { limitRatioOf, startsCold } from './trials.js';

export interface DesignOptions extends RunsSetup {
  readonly policies: readonly string[];
  /** The links that may be down, one at a time. */
  readonly downs: readonly number[];
  /** The number of other samples that the design must hold on. */
  readonly margin: number;
  /** Run every cheaper design, however long that takes. */
  readonly exhaustive?: boolean;
  readonly threads?: number;
  readonly progress?: Progress;
}

/** A design's run on one sample, in the scenario that came closest to a limit. */
export interface SampleCheck extends Scenario, Measurement {
  /** Absent for the trace itself. */
  readonly seed?: number;
  /** Whether the design was final before this sample was drawn. */
  readonly isUnseen: boolean;
}

export interface Candidate {
  readonly kind: DesignKind;
  /** If no design meets the targets, the largest. */
  readonly design: Design;
  readonly meets: boolean;
  readonly checks: readonly SampleCheck[];
  /** The run on the trace itself with all links up. */
  readonly nominal: Measurement;
  /** That run in full, if the design is worth storing. */
  readonly result?: RunResult;
}

export interface DesignPlan {
  /** The chosen design, if there is one, comes first. */
  readonly candidates: readonly Candidate[];
  readonly method: SampleMethod;
  readonly proof: Proof;
  /** How earlier versions of the design did on unseen samples, before they were enlarged for those too. */
  readonly setbacks: readonly { held: number; of: number }[];
  readonly runs: number;
}

/** The number of hardest samples that every policy is sized on. */
const HARD_SAMPLES = 5;
/** A design that misses on unseen samples is enlarged for them, and checked on new ones, at most this often. */
const MAX_SETBACKS = 3;
/**
 * How close to the best a design's cost must be for each further step to be tried. Refining can save more where there
 * are FEW_OFFERS, since each size is then further from the next.
 */
const WITHIN_REACH = { refining: 1.15, refiningFew: 1.5, trading: 1.05, equalling: 1.03 };
const FEW_OFFERS = 20;
/** The steps by which sizes are trimmed. Under a margin, finer steps would only fit the design to its samples. */
const TRIMS = { alone: [0.5, 0.8, 0.93, 0.999], withMargin: [0.8] };
/** Enumeration may replay this many requests. A run counts as at least RUN_OVERHEAD of them. */
const ENUMERATION_REQUESTS = 10e6;
const RUN_OVERHEAD = 5000;
/** A cold start set the size if warm caches would bring the cost below this share. */
const COLD_START_RATIO = 0.95;

/** One policy's search, with a size for each link or with equal links, and its best design so far. */
interface Line {
  readonly search: DesignSearch;
  design?: Costed;
  isRefined?: boolean;
  /** The design that trading last ended with. */
  traded?: Costed;
}

function range(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => first + index);
}

/** Orders runs from the one furthest from its targets. On a tie, the one with more traffic comes first. */
export function byHardness(a: Measurement, b: Measurement): number {
  return limitRatioOf(b) - limitRatioOf(a) || (b.summary?.blt_bytes ?? 0) - (a.summary?.blt_bytes ?? 0);
}

class Planner {
  private readonly lines: Line[];
  /** The samples that the chosen design must hold on. */
  private required = [0];
  /** The scenarios that designs are sized on, the hardest first. */
  private hard: Scenario[];
  private proof: Proof = 'none';
  /** The share of the work that is done at the end of the current stage, for the progress display. */
  stageEnd = 0;

  constructor(
    private readonly options: DesignOptions,
    private readonly runs: DesignRuns,
    private readonly samples: Samples,
  ) {
    this.lines = options.policies.map((policy) => ({ search: new DesignSearch(runs, policy) }));
    this.hard = this.scenariosOf([0]);
  }

  async plan(): Promise<DesignPlan> {
    const { margin } = this.options;
    this.stageEnd = margin > 0 ? 0.25 : 0.6;
    // With a margin to come, this first sizing only picks the design that ranks the samples, so it can be rough.
    await this.sizeAll(margin > 0 ? 1 : undefined);
    const leader = margin > 0 ? this.best() : undefined;
    if (leader) {
      const sized = await leader.search.size(this.hard, leader.design);
      leader.design = await leader.search.refine(sized!, this.hard, TRIMS.withMargin);
    }
    const alone = leader?.design;
    const extras: Promise<Candidate | undefined>[] = [];
    if (alone) {
      this.stageEnd = 0.6;
      this.required = range(0, margin + 1);
      const checks = await this.check(alone, this.required);
      this.hard = this.scenariosOf(checks.toSorted(byHardness).slice(0, HARD_SAMPLES));
      await this.sizeAll();
    }
    this.stageEnd = 0.9;
    await this.settle();
    const setbacks = [];
    let unseen: SampleCheck[] = [];
    this.stageEnd = 0.99;
    while (margin > 0 && this.best()) {
      unseen = await this.check(
        this.best()!.design!,
        range(this.required.length, Math.ceil(margin / 2)),
        true,
      );
      const held = unseen.filter(({ meets }) => meets).length;
      if (held === unseen.length || setbacks.length === MAX_SETBACKS) break;
      // If no design holds on these too, the present one stands, with its record.
      const before = {
        required: this.required,
        hard: this.hard,
        proof: this.proof,
        lines: this.lines.map((line) => ({ ...line })),
      };
      this.required = range(0, this.required.length + unseen.length);
      await this.settle();
      if (!this.best()) {
        Object.assign(this, before);
        break;
      }
      setbacks.push({ held, of: unseen.length });
    }
    const chosen = this.best();
    if (alone) extras.push(this.candidate('no-margin', alone, range(0, margin + 1)));
    if (chosen) extras.push(this.warmStart(chosen.search.policy));
    const candidates = await Promise.all([
      chosen && this.candidate('chosen', chosen.design!, this.required, unseen),
      ...this.losers(chosen).map((line) =>
        this.alternative(line, line.search.policy === chosen?.search.policy ? 'equal-links' : 'policy'),
      ),
      ...extras,
    ]);
    const { method } = this.samples;
    return {
      candidates: candidates.filter((one) => one !== undefined),
      method,
      proof: this.proof,
      setbacks,
      runs: this.runs.count,
    };
  }

  /** Every failure in each sample. A scenario that is given in place of a sample's number leads its sample. */
  private scenariosOf(samples: readonly (number | Scenario)[]): Scenario[] {
    return samples.flatMap((given) => {
      const { sample, down: first } = typeof given === 'number' ? { sample: given, down: undefined } : given;
      return [...new Set([first, undefined, ...this.options.downs])].map((down) => ({ sample, down }));
    });
  }

  private best(): Line | undefined {
    const design = cheapestOf(this.lines.map((line) => line.design));
    return design && this.lines.find((line) => line.design === design);
  }

  private async sizeAll(maxFits?: number): Promise<void> {
    await Promise.all(
      this.lines.map(async (line) => (line.design = await line.search.size(this.hard, line.design, maxFits))),
    );
  }

  /** Runs a design on each sample, and returns the hardest scenario of each. */
  private check(design: Design, samples: readonly number[], isUnseen = false): Promise<SampleCheck[]> {
    return Promise.all(
      samples.map(async (sample) => {
        const measured = await Promise.all(
          this.scenariosOf([sample]).map(async (scenario) => ({
            ...scenario,
            ...(await this.runs.measure(design, scenario)),
          })),
        );
        return {
          ...measured.sort(byHardness)[0],
          isUnseen,
          seed: sample > 0 ? this.samples.seedOf(sample) : undefined,
        };
      }),
    );
  }

  /** The next step for each line that is close enough to the leader to be worth one. */
  private improve(leader: Costed): Promise<void>[] {
    const { margin, components } = this.options;
    const hasLinksToEqual =
      components.filter(({ kind, offers }) => kind === 'link' && offers.length > 1).length > 1;
    const hasFew = components.some(({ offers }) => offers.length > 1 && offers.length <= FEW_OFFERS);
    return [...this.lines].flatMap((line) => {
      const { search, design } = line;
      if (!design) return [];
      const isWithin = (reach: number): boolean => !(costRatio(design.cost, leader.cost) > reach);
      const work = [];
      if (
        !line.isRefined &&
        (isWithin(hasFew ? WITHIN_REACH.refiningFew : WITHIN_REACH.refining) || search.hasEqualLinks)
      ) {
        line.isRefined = true;
        const trims = margin > 0 ? TRIMS.withMargin : TRIMS.alone;
        work.push(search.refine(design, this.hard, trims).then((found) => void (line.design = found)));
      } else if (line.traded !== design && isWithin(WITHIN_REACH.trading)) {
        work.push(search.trade(design, this.hard).then((found) => void (line.design = line.traded = found)));
      }
      const hasEqual = this.lines.some(
        (other) => other.search.hasEqualLinks && other.search.policy === search.policy,
      );
      if (hasLinksToEqual && !hasEqual && isWithin(WITHIN_REACH.equalling)) {
        const equal: Line = { search: new DesignSearch(this.runs, search.policy, true) };
        this.lines.push(equal);
        work.push(equal.search.size(this.hard, design).then((found) => void (equal.design = found)));
      }
      return work;
    });
  }

  /** Improves and enlarges designs until the cheapest of them holds on all the required samples. */
  private async settle(): Promise<void> {
    for (let leader = this.best(); leader; leader = this.best()) {
      if ((await Promise.all(this.improve(leader.design!))).length > 0) continue;
      const [worst] = (await this.check(leader.design!, this.required)).sort(byHardness);
      if (worst.meets) break;
      this.hard = [
        ...this.scenariosOf([worst]),
        ...this.hard.filter(({ sample }) => sample !== worst.sample),
      ];
      leader.design = await leader.search.enlarge(leader.design!, this.hard);
    }
    await this.tryCheaper();
  }

  private async tryCheaper(): Promise<void> {
    const { policies, trace, exhaustive } = this.options;
    const budget = exhaustive
      ? Infinity
      : ENUMERATION_REQUESTS / Math.max(RUN_OVERHEAD, trace.requests.start.length);
    const easy = this.required.filter((sample) => !this.hard.some((scenario) => scenario.sample === sample));
    const start = this.best()?.design;
    const { best, proof } = await enumerate(
      this.runs,
      policies,
      start,
      [...this.hard, ...this.scenariosOf(easy)],
      budget,
    );
    this.proof = proof;
    if (best && best !== start)
      Object.assign(this.lines[policies.indexOf(best.policy)], { design: best, isRefined: true });
  }

  /**
   * The lines that lost and are worth showing: the best of each other policy, and the chosen policy with equal links
   * unless the chosen design has those itself. The cheapest comes first.
   */
  private losers(chosen: Line | undefined): Line[] {
    const byCost = this.lines.toSorted((a, b) =>
      a.design && b.design
        ? compareCosts(a.design.cost, b.design.cost)
        : Number(!a.design) - Number(!b.design),
    );
    const ports = chosen?.design!.choice.filter((_, at) => this.options.components[at].kind === 'link');
    return byCost.filter(({ search }) =>
      search.policy === chosen?.search.policy
        ? search.hasEqualLinks && new Set(ports).size > 1
        : search === byCost.find((line) => line.search.policy === search.policy)!.search,
    );
  }

  /** A line that lost, brought up to the hardest samples. */
  private async alternative({ search, design: found }: Line, kind: DesignKind): Promise<Candidate> {
    const design =
      found && ((await this.runs.holds(found, this.hard)) ? found : await search.enlarge(found, this.hard));
    const samples = [...new Set([0, ...this.hard.map(({ sample }) => sample)])].sort((a, b) => a - b);
    return this.candidate(kind, design ?? search.largest, samples);
  }

  /** The design for warm caches, if the runs begin with empty ones and that makes the design dearer. */
  private async warmStart(policy: string): Promise<Candidate | undefined> {
    if (!startsCold(this.options.configOf(policy))) return undefined;
    const scenarios = this.scenariosOf([0]);
    const warmScenarios = scenarios.map((scenario) => ({ ...scenario, isWarm: true }));
    const sized = async (among: readonly Scenario[], start?: Costed): Promise<Costed | undefined> => {
      const search = new DesignSearch(this.runs, policy);
      const design = await search.size(among, start);
      return design && search.refine(design, among, TRIMS.withMargin);
    };
    const cold = await sized(scenarios, this.best()!.design);
    const warm = await sized(warmScenarios, cold);
    const limit = cheapestOf([cold, this.best()!.design])!;
    if (
      !warm ||
      !(costRatio(warm.cost, limit.cost) < COLD_START_RATIO) ||
      (await this.runs.holds(warm, scenarios))
    )
      return undefined;
    return {
      kind: 'warm-start',
      design: warm,
      meets: true,
      checks: [],
      nominal: await this.runs.measure(warm, { ...NOMINAL, isWarm: true }),
    };
  }

  private async candidate(
    kind: DesignKind,
    design: Design,
    samples: readonly number[],
    unseen: readonly SampleCheck[] = [],
  ): Promise<Candidate> {
    const checks = await this.check(design, samples);
    const meets = checks.every((check) => check.meets);
    const [nominal, result] = await Promise.all([
      this.runs.measure(design, NOMINAL),
      meets && kind !== 'no-margin' ? this.runs.resultOf(design, NOMINAL) : undefined,
    ]);
    return { kind, design, meets, checks: [...checks, ...unseen], nominal, result };
  }
}

/** The share of what is left of a stage that the progress display takes each run to be. */
const PROGRESS_PER_RUN = 0.03;

/** Runs the search. The answer is the same on any number of threads. */
export async function planDesign(options: DesignOptions): Promise<DesignPlan> {
  const { trace, configOf, policies, progress } = options;
  const threads = new JobThreads(options.threads ?? availableParallelism());
  const samples = new Samples(trace, configOf(policies[0]));
  let done = 0;
  const runs = new DesignRuns(options, samples, threads, () =>
    progress?.((done += PROGRESS_PER_RUN * (planner.stageEnd - done))),
  );
  const planner: Planner = new Planner(options, runs, samples);
  try {
    return await planner.plan();
  } finally {
    await threads.close();
  }
}
