// Sizes every cache and link for one policy, in few runs. One run on the fastest links measures the load that a set
// of caches leaves. Links are then sized in proportion to their loads, so a single factor is searched in place of one
// size for each link, and once that factor is known the cost of other caches can be estimated from one run each.
// Results are assumed to improve with size, but a design is returned only if it was run and met the targets.
import { max, mean, sum } from 'simple-statistics';
import { groupBy } from '../../base/group-by.js';
import { lowerBound } from '../../base/search.js';
import { type DesignRuns, NOMINAL, type Scenario } from './design-runs.js';
import { compareCosts, type Component, type Cost, costOfDesign, costRatio, type Design } from './offers.js';
import type { Axis } from './sizes.js';

export interface Costed extends Design {
  readonly cost: Cost;
}

/** A link's capacity as a multiple of its busy load, before any has been measured. */
const FIRST_FACTOR = 1.5;
/** A bisection ends when its two ends are this close. */
const TOLERANCE = 1.04;
/** The ratios between the cache sizes that are compared, in successive rounds. */
const CACHE_STEPS = [2, 2 ** (1 / 2), 2 ** (1 / 4), 2 ** (1 / 8)];
/** The ratio by which one site's cache is changed, and what that must save, with the links, to be kept. */
const SITE_STEP = 1.5;
const SITE_GAIN = 0.99;
/** Caches are traded against links within this ratio of the best design's, and links change by at most TRADE_LINKS. */
const TRADE_CACHES = 1.15;
const TRADE_LINKS = 3;
/** The ratio between the caches that a trade tries. */
const TRADE_STRIDE = 1.05;
/** At most this many sets of caches have their links sized. */
const MAX_FITS = 4;

/** The offer nearest to `ratio` times the size of offer `from`, and at least one step from it if there is one. */
function stepped({ offers }: Component, from: number, ratio: number): number {
  const sizes = offers.map(({ size }) => size);
  const wanted = ratio * sizes[from];
  const above = Math.min(lowerBound(sizes, wanted), sizes.length - 1);
  const nearest = above > 0 && wanted - sizes[above - 1] < sizes[above] - wanted ? above - 1 : above;
  return ratio < 1
    ? Math.max(0, Math.min(nearest, from - 1))
    : Math.min(sizes.length - 1, Math.max(nearest, from + 1));
}

function isSame(a: Design, b: Design): boolean {
  return a.choice.every((offer, at) => offer === b.choice[at]);
}

export function cheapestOf<T extends { cost: Cost }>(designs: readonly (T | undefined)[]): T | undefined {
  return designs.filter((design) => design !== undefined).sort((a, b) => compareCosts(a.cost, b.cost))[0];
}

/** The search for one policy. Every method takes the scenarios that a design must hold in, the hardest first. */
export class DesignSearch {
  private readonly components: readonly Component[];
  /** The last measured multiple of a link's busy load that met the targets. */
  private factor = FIRST_FACTOR;
  /** The scenarios that have limited a trade, the latest first. */
  private readonly binding: Scenario[] = [];

  constructor(
    private readonly runs: DesignRuns,
    readonly policy: string,
    /** Whether all links must have one size. */
    readonly hasEqualLinks = false,
  ) {
    this.components = runs.setup.components;
  }

  /** The design with the largest of everything. */
  get largest(): Design {
    return { policy: this.policy, choice: this.components.map(({ offers }) => offers.length - 1) };
  }

  /** The cheapest design found with one size for all caches or those of `start`, or undefined if none meets the targets. */
  async size(
    scenarios: readonly Scenario[],
    start?: Costed,
    maxFits = MAX_FITS,
  ): Promise<Costed | undefined> {
    const fitted = new Map<string, Costed | undefined>();
    const fit = async (caches: Design): Promise<void> =>
      void fitted.set(caches.choice.join(), await this.fitLinks(caches, scenarios));
    if (start) await fit(this.onFastestLinks(start));
    const kept =
      start && !this.hasEqualLinks && (await this.runs.holds(start, scenarios)) ? start : undefined;
    while (fitted.size < maxFits) {
      const caches = await this.bestCaches(scenarios, fitted);
      if (!caches || fitted.has(caches.choice.join())) break;
      await fit(caches);
    }
    return (
      cheapestOf([kept, ...fitted.values()]) ??
      this.enlarge({ ...this.largest, choice: this.components.map(() => 0) }, scenarios)
    );
  }

  /** Gives each cache its own size, and then shrinks whatever can be shrunk by one of `ratios` at a time. */
  async refine(design: Costed, scenarios: readonly Scenario[], ratios: readonly number[]): Promise<Costed> {
    const caches = await this.sizeEachCache(this.onFastestLinks(design), scenarios);
    let best = isSame(caches, this.onFastestLinks(design))
      ? design
      : cheapestOf([design, await this.fitLinks(caches, scenarios)])!;
    const [allCaches, allLinks] = [this.sought('cache'), this.sought('link')];
    const groups = [
      ...(this.hasEqualLinks ? [allLinks] : allLinks.map((at) => [at])),
      ...(allCaches.length > 1 ? [allCaches] : []),
      ...allCaches.map((at) => [at]),
    ];
    for (const ratio of ratios) {
      // A group that missed is not tried again, since the design only shrinks.
      for (let open = groups; open.length > 0;) {
        const shrunk = [];
        for (const [at, group] of open.entries()) {
          const smaller = this.scaled(best, group, ratio);
          if (isSame(smaller, best)) continue;
          const holds = this.runs.holds(smaller, scenarios.slice(0, 1));
          for (const next of open.slice(at + 1))
            this.runs.speculate(this.scaled(best, next, ratio), scenarios[0]);
          if (!(await holds) || !(await this.runs.holds(smaller, scenarios))) continue;
          const cost = await this.runs.cost(smaller);
          if (compareCosts(cost, best.cost) >= 0) continue;
          best = { ...smaller, cost };
          shrunk.push(group);
        }
        open = shrunk;
      }
    }
    return best;
  }

  /**
   * Trades caches against links. The trade is first made for the hardest scenario alone, and again with each further
   * scenario in which its result misses, since most never do.
   */
  async trade(design: Costed, scenarios: readonly Scenario[]): Promise<Costed> {
    const { binding } = this;
    if (!binding.some(({ sample, down }) => sample === scenarios[0].sample && down === scenarios[0].down))
      binding.unshift(scenarios[0]);
    for (;;) {
      const traded = await this.tradeFor(design, binding);
      if (traded === design) return design;
      if (await this.runs.holds(traded, scenarios))
        return cheapestOf([design, { ...traded, cost: await this.runs.cost(traded) }])!;
      for (const scenario of scenarios) {
        if ((await this.runs.test(traded, scenario)).meets) continue;
        binding.unshift(scenario);
        break;
      }
    }
  }

  /**
   * For each set of caches near the design's, tries the largest links in the design's proportions
   * that would cost less. A set that brings nothing so takes one run.
   */
  private async tradeFor(design: Costed, scenarios: readonly Scenario[]): Promise<Costed> {
    const { components } = this;
    const all = this.sought('cache');
    const sizeOf = ({ choice }: Design, at: number): number => components[at].offers[choice[at]].size;
    const totalOf = (caches: Design): number => sum(all.map((at) => sizeOf(caches, at)));
    const shape = components.flatMap(({ kind }, at) => (kind === 'link' ? sizeOf(design, at) : []));
    const factors = this.factorsOf(shape).filter((factor) => Math.max(factor, 1 / factor) <= TRADE_LINKS);
    let best = design;
    const units = this.runs.unitsOf(await this.runs.measure(design, NOMINAL));
    const cheaperWith = (caches: Design): Design[] =>
      (factors.length > 0 ? factors : [1])
        .map((factor) => this.linksAt(caches, shape, factor))
        .filter((step) => compareCosts(costOfDesign(components, step, units), best.cost) < 0);
    // Equal links have few steps, so every offer of cache can be afforded.
    const stride = this.hasEqualLinks ? 1 + 1e-6 : TRADE_STRIDE;
    for (const ratio of [1 / stride, stride]) {
      for (let caches: Design = design, isNear = true; isNear;) {
        const next = this.scaled(caches, all, ratio);
        const steps = cheaperWith(caches);
        const pending = this.firstHolding(steps, steps.length - 1, scenarios);
        for (const step of cheaperWith(next).slice(-1)) this.runs.speculate(step, scenarios[0]);
        const at = await pending;
        if (at !== undefined) {
          const bought = await this.unitsOf(steps[at], scenarios[0]);
          best = cheapestOf([best, { ...steps[at], cost: costOfDesign(components, steps[at], bought) }])!;
        }
        const distance = Math.abs(Math.log(totalOf(caches) / totalOf(best))) || 0;
        isNear = !isSame(next, caches) && distance < Math.log(TRADE_CACHES);
        caches = next;
      }
    }
    return best;
  }

  /** The least enlargement that holds: of the links if they can do it, and otherwise of the caches first. */
  async enlarge(design: Design, scenarios: readonly Scenario[]): Promise<Costed | undefined> {
    const steps = [this.onFastestLinks(design)];
    for (;;) {
      const larger = this.scaled(steps.at(-1)!, this.sought('cache'), TOLERANCE);
      if (isSame(larger, steps.at(-1)!)) break;
      steps.push(larger);
    }
    const at = await this.firstHolding(steps, 0, scenarios);
    if (at === undefined) return undefined;
    const caches = steps[at];
    const byLinks = await this.fitLinks(caches, scenarios, design);
    // With ports far apart, larger caches can be much cheaper than the next port.
    const links = (step: Design): Design => this.withLinks(step, (_, link) => design.choice[link]);
    const cheaper = steps
      .slice(at)
      .map(links)
      .filter((step) => !byLinks || compareCosts(costOfDesign(this.components, step), byLinks.cost) < 0);
    if (cheaper.length < 2 || !(await this.runs.holds(cheaper.at(-1)!, scenarios))) return byLinks;
    const byCaches = cheaper[(await this.firstHolding(cheaper, cheaper.length - 1, scenarios))!];
    return cheapestOf([byLinks, { ...byCaches, cost: await this.runs.cost(byCaches) }]);
  }

  /** The positions of the components of a kind that have more than one offer. */
  private sought(kind: Axis): number[] {
    return this.components.flatMap((component, at) =>
      component.kind === kind && component.offers.length > 1 ? [at] : [],
    );
  }

  private scaled({ policy, choice }: Design, group: readonly number[], ratio: number): Design {
    return {
      policy,
      choice: choice.map((offer, at) =>
        group.includes(at) ? stepped(this.components[at], offer, ratio) : offer,
      ),
    };
  }

  private withLinks({ choice }: Design, offerFor: (link: Component, at: number) => number): Design {
    return {
      policy: this.policy,
      choice: this.components.map((component, at) =>
        component.kind === 'link' ? offerFor(component, at) : choice[at],
      ),
    };
  }

  private onFastestLinks(design: Design): Design {
    return this.withLinks(design, ({ offers }) => offers.length - 1);
  }

  /** The factors on the links' loads above which some link takes its next offer, in ascending order. */
  private factorsOf(loads: readonly number[]): number[] {
    const factors = this.sought('link')
      .map((at) => this.components[at])
      .flatMap(({ offers, index }) =>
        loads[index] > 0 ? offers.map(({ size }) => size / loads[index]) : [],
      );
    return [...new Set(factors)].sort((a, b) => a - b);
  }

  /** The caches, with each link at the smallest offer that is at least `factor` times its load. */
  private linksAt(caches: Design, loads: readonly number[], factor: number): Design {
    return this.withLinks(caches, ({ offers, index }) => {
      const enough = offers.findIndex(({ size }) => size * (1 + 1e-9) >= factor * loads[index]);
      return enough < 0 ? offers.length - 1 : enough;
    });
  }

  /**
   * Each link's busy load on the fastest links, or undefined if even those miss. Of one sample's failures the highest
   * load counts. Samples are averaged, so that the chance loads of one do not shape the design.
   */
  private async loadsOf(caches: Design, scenarios: readonly Scenario[]): Promise<number[] | undefined> {
    if (!(await this.runs.holds(caches, scenarios))) return undefined;
    const bySample = await Promise.all(
      groupBy(scenarios, ({ sample }) => sample).map((group) =>
        Promise.all(group.map(async (scenario) => (await this.runs.test(caches, scenario)).busyBps!)),
      ),
    );
    const loads = bySample[0][0].map((_, link) =>
      mean(bySample.map((group) => max(group.map((busy) => busy[link])))),
    );
    return this.hasEqualLinks ? loads.map(() => max(loads)) : loads;
  }

  /** The scenarios of the sample at `rank` in the order of hardness. */
  private ofSample(scenarios: readonly Scenario[], rank = 0): Scenario[] {
    return groupBy(scenarios, ({ sample }) => sample)[rank] ?? [];
  }

  /** How many of each component are bought. If a scenario that the design holds in wears out no disk, no run is needed. */
  private async unitsOf(design: Design, scenario: Scenario): Promise<number[]> {
    const units = this.runs.unitsOf(await this.runs.test(design, scenario));
    return units.every((count) => count === 1)
      ? units
      : this.runs.unitsOf(await this.runs.measure(design, NOMINAL));
  }

  /** What these caches and the links that they need would cost, or undefined if no links will do. */
  private async estimate(caches: Design, scenarios: readonly Scenario[]): Promise<Costed | undefined> {
    const loads = await this.loadsOf(caches, scenarios);
    if (!loads) return undefined;
    const { components } = this;
    const bought = await this.unitsOf(caches, scenarios[0]);
    return { ...caches, cost: costOfDesign(components, this.linksAt(caches, loads, this.factor), bought) };
  }

  /** The one size for all caches with the lowest cost, which is known for those in `fitted` and otherwise estimated. */
  private async bestCaches(
    scenarios: readonly Scenario[],
    fitted: ReadonlyMap<string, Costed | undefined>,
  ): Promise<Design | undefined> {
    const all = this.sought('cache');
    const estimate = async (caches: Design): Promise<Costed | undefined> => {
      const key = caches.choice.join();
      const found = fitted.has(key) ? fitted.get(key) : await this.estimate(caches, this.ofSample(scenarios));
      return found && { ...caches, cost: found.cost };
    };
    let best: Costed | undefined;
    for (let caches = this.largest, worse = 0; worse < 2;) {
      const found = await estimate(caches);
      const smaller = this.scaled(caches, all, 1 / CACHE_STEPS[0]);
      const next = cheapestOf([best, found]);
      // Replaced disks and ports far apart make the cost uneven, so one rise does not end the descent.
      worse =
        next !== best ? 0 : worse + (best && (!found || costRatio(found.cost, best.cost) > 1.25) ? 2 : 1);
      best = next;
      if (isSame(smaller, caches)) break;
      caches = smaller;
    }
    for (const ratio of CACHE_STEPS.slice(1)) {
      if (!best) break;
      const around = [this.scaled(best, all, 1 / ratio), this.scaled(best, all, ratio)];
      best = cheapestOf([best, ...(await Promise.all(around.map(estimate)))]);
    }
    return best;
  }

  /** Changes one cache at a time while that lowers the estimated cost on the two hardest samples. */
  private async sizeEachCache(start: Design, scenarios: readonly Scenario[]): Promise<Design> {
    const samples = [0, 1].map((rank) => this.ofSample(scenarios, rank)).filter((group) => group.length > 0);
    const improves = async (next: Design, current: Design): Promise<boolean> => {
      for (const sample of samples) {
        const [after, before] = await Promise.all(
          [next, current].map((caches) => this.estimate(caches, sample)),
        );
        if (!after || !before || !(costRatio(after.cost, before.cost) < SITE_GAIN)) return false;
      }
      return true;
    };
    let caches = start;
    const sites = this.sought('cache');
    for (const at of sites.length > 1 ? sites : []) {
      const before = caches;
      for (const ratio of [1 / SITE_STEP, SITE_STEP]) {
        if (caches !== before) break;
        for (let next = this.scaled(caches, [at], ratio); ; next = this.scaled(caches, [at], ratio)) {
          const pending = improves(next, caches);
          if (ratio < 1 && caches === before)
            this.runs.speculate(this.scaled(caches, [at], SITE_STEP), scenarios[0]);
          if (!(await pending)) break;
          caches = next;
        }
      }
    }
    return caches;
  }

  /**
   * The designs with links in proportion to `loads`, in ascending order, each with the largest factor that gives it.
   * No link is smaller than in `floor`.
   */
  private linkSteps(
    caches: Design,
    loads: readonly number[],
    floor?: Design,
  ): (Design & { factor: number })[] {
    const factors = this.factorsOf(loads);
    const steps: (Design & { factor: number })[] = [];
    for (const factor of factors.length > 0 ? factors : [this.factor]) {
      if (steps.length > 0 && factor < steps.at(-1)!.factor * TOLERANCE && factor !== factors.at(-1))
        continue;
      const { choice } = this.linksAt(caches, loads, factor);
      const step = this.withLinks(caches, (_, at) => Math.max(choice[at], floor?.choice[at] ?? 0));
      if (steps.length > 0 && isSame(step, steps.at(-1)!)) steps.pop();
      steps.push({ ...step, factor });
    }
    return steps;
  }

  /** Finds the least factor on the links' loads that holds. No link becomes smaller than in `floor`. */
  private async fitLinks(
    caches: Design,
    scenarios: readonly Scenario[],
    floor?: Design,
  ): Promise<Costed | undefined> {
    const own = await this.loadsOf(caches, this.ofSample(scenarios));
    const loads = await this.loadsOf(caches, floor ? this.ofSample(scenarios) : scenarios);
    if (!own || !loads) return undefined;
    const steps = this.linkSteps(caches, loads, floor);
    // Estimates use the loads of the hardest sample alone, so the factor that is kept refers to those.
    const scale = mean(own) / mean(loads) || 1;
    const guess = floor
      ? 0
      : Math.min(
          steps.length - 1,
          lowerBound(
            steps.map(({ factor }) => factor),
            this.factor * scale,
          ),
        );
    const at = await this.firstHolding(steps, guess, scenarios);
    if (at === undefined) {
      // A link that was idle on the fastest ports is needed after all, as when it only fills a cache in the warm-up.
      const even = this.linkSteps(
        caches,
        loads.map(() => 1),
        floor,
      );
      const design = even[(await this.firstHolding(even, even.length >> 1, scenarios)) ?? -1];
      return design && { policy: this.policy, choice: design.choice, cost: await this.runs.cost(design) };
    }
    const { factor, ...design } = steps[at];
    // Every factor above that of the step below gives this design. Keep the current one if it is among them.
    if (!floor)
      this.factor =
        Math.min(Math.max(this.factor * scale, (steps[at - 1]?.factor ?? 0) * 1.001), factor) / scale;
    return { ...design, cost: await this.runs.cost(design) };
  }

  /** The first of a rising series of designs that holds, by a galloping search from `guess` and then bisection. */
  private async firstHolding(
    steps: readonly Design[],
    guess: number,
    scenarios: readonly Scenario[],
  ): Promise<number | undefined> {
    const bisect = async (among: readonly Scenario[], from: number, missed: number): Promise<number> => {
      let [low, high] = [missed, steps.length];
      for (let at = from, stride = 1; high - low > 1; stride *= 2) {
        if (await this.runs.holds(steps[at], among)) high = at;
        else low = at;
        const middle = (low + high) >> 1;
        at =
          high === steps.length
            ? Math.min(low + stride, high - 1)
            : low === missed
              ? Math.max(high - stride, low + 1)
              : middle;
      }
      return high;
    };
    // The hardest scenario alone narrows it down, and the others seldom ask for more.
    const least = await bisect(scenarios.slice(0, 1), guess, -1);
    const found = least < steps.length ? await bisect(scenarios, least, least - 1) : least;
    return found < steps.length ? found : undefined;
  }
}
