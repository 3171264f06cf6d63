/*
 * Max-min fair rates, kept up to date as flows come and go.
 *
 * Rates are max-min fair exactly when no link is over capacity and every flow is either at its cap or has a
 * bottleneck: a full link on which no flow is faster. Progressive filling finds them: raise all rates together,
 * and freeze the flows that reach their cap or cross a link that fills.
 *
 * Most flows sit at their cap, so they are held as a fixed load ("steady") and only the rest ("elastic") are
 * filled, and only those that share links, directly or not, with the flow that changed. If a link then fills at a
 * level below the cap of a steady flow on it, that flow turns elastic and the filling is repeated. Flows only
 * turn elastic within one solve, so it ends, and it ends with the condition above.
 */
import {
  removeFromLinks,
  addToLinks,
  makeElasticAbove,
  setElastic,
  type Demand,
  type SharedLink,
} from './demand.js';

const UNFROZEN = -1;
const UNREACHED = -1;

/** An incremental solver for max-min fair rates, by progressive filling. */
export class MaxMinSolver {
  private visit = 0;
  /** The links and demands being solved. The arrays are reused, so their lengths in use are kept separately. */
  private readonly reached: Int32Array;
  private readonly demands: Demand[] = [];
  private linkCount = 0;
  private demandCount = 0;
  /** A lower bound on the caps of the unfrozen demands. */
  private lowestCap = Infinity;
  /** By link: the capacity left, the flows not yet frozen, and the rate at which the link filled. */
  private readonly spare: Float64Array;
  private readonly unfrozen: Int32Array;
  private readonly levels: Float64Array;

  /** @param links Indexed by link id. */
  constructor(private readonly links: readonly SharedLink[]) {
    this.reached = new Int32Array(links.length);
    this.spare = new Float64Array(links.length);
    this.unfrozen = new Int32Array(links.length);
    this.levels = new Float64Array(links.length).fill(UNREACHED);
  }

  /** Adds `change` flows to `demand`, or takes them away. Rates are out of date until `solve` is called. */
  changeFlows(demand: Demand, change: number): void {
    if (demand.flows === 0) {
      demand.elastic = demand.cap === Infinity;
      demand.rate = demand.elastic ? 0 : demand.cap;
      addToLinks(demand);
    }
    demand.flows += change;
    for (const link of demand.links) {
      if (demand.elastic) link.elasticFlows += change;
      else link.steadyLoad += change * demand.cap;
    }
    if (demand.flows === 0) removeFromLinks(demand);
  }

  /** Gives a demand that has flows a new cap. Rates are out of date until `solveAll` is called. */
  changeCap(demand: Demand, cap: number): void {
    removeFromLinks(demand);
    demand.cap = cap;
    demand.elastic = demand.links.length > 0;
    addToLinks(demand);
    if (!demand.elastic) demand.changeRate(cap);
  }

  /** Brings every rate up to date after changes of cap. Demands that affect each other are solved together, once. */
  solveAll(changed: readonly Demand[]): void {
    const before = this.visit;
    for (const demand of changed) if (demand.elastic && demand.visit <= before) this.solveAround(demand);
  }

  /** Brings every rate up to date after changes on the links of `changed`. */
  solve(changed: Demand): void {
    for (const link of changed.links) {
      if (link.elasticFlows > 0 || link.steadyLoad > link.shared) return this.solveAround(changed);
    }
  }

  private solveAround(changed: Demand): void {
    do {
      this.gather(changed);
      this.fill();
    } while (this.makeBottleneckedElastic());
    for (let index = 0; index < this.demandCount; index++) {
      const demand = this.demands[index];
      if (demand.fairRate !== demand.rate) demand.changeRate(demand.fairRate);
      if (demand.fairRate === demand.cap) setElastic(demand, false);
    }
  }

  /** Collects the links and elastic demands that `changed` can affect. */
  private gather(changed: Demand): void {
    const { links, reached, unfrozen } = this;
    const visit = ++this.visit;
    this.linkCount = this.demandCount = 0;
    this.lowestCap = Infinity;
    for (const link of changed.links) {
      if (link.steadyLoad > link.shared) makeElasticAbove(link, 0);
    }
    for (const link of changed.links) {
      if (link.elasticFlows > 0) this.reach(link);
    }
    for (let next = 0; next < this.linkCount; next++) {
      const { id, elastic, elasticFlows } = links[reached[next]];
      // Stop once all the link's flows are counted. Most were already included through earlier links.
      for (let slot = 0; unfrozen[id] < elasticFlows; slot++) {
        if (elastic[slot].visit !== visit) this.include(elastic[slot]);
      }
    }
  }

  private include(demand: Demand): void {
    const { unfrozen, levels } = this;
    const { linkIds, flows, cap } = demand;
    demand.visit = this.visit;
    demand.fairRate = UNFROZEN;
    this.demands[this.demandCount++] = demand;
    if (cap < this.lowestCap) this.lowestCap = cap;
    for (let hop = 0; hop < linkIds.length; hop++) {
      const id = linkIds[hop];
      if (levels[id] === UNREACHED) this.reach(this.links[id]);
      unfrozen[id] += flows;
    }
  }

  private reach({ id, shared, steadyLoad }: SharedLink): void {
    this.spare[id] = shared - steadyLoad;
    this.levels[id] = Infinity;
    this.reached[this.linkCount++] = id;
  }

  private fill(): void {
    for (let left = this.demandCount; left > 0;) {
      const tightest = this.tightestLink();
      const level = Math.max(0, this.spare[tightest] / this.unfrozen[tightest]);
      // Freezing a demand at its cap leaves more capacity for the others, so the level must then be recomputed.
      const capped = level < this.lowestCap ? 0 : this.freezeCappedAt(level);
      left -= capped > 0 ? capped : this.freezeLink(tightest, level);
    }
  }

  private tightestLink(): number {
    const { reached, spare, unfrozen, linkCount } = this;
    let tightest = reached[0];
    let lowest = Infinity;
    for (let index = 0; index < linkCount; index++) {
      const id = reached[index];
      if (unfrozen[id] === 0 || spare[id] >= lowest * unfrozen[id]) continue;
      tightest = id;
      lowest = spare[id] / unfrozen[id];
    }
    return tightest;
  }

  private freezeCappedAt(level: number): number {
    let frozen = 0;
    this.lowestCap = Infinity;
    for (let index = 0; index < this.demandCount; index++) {
      const demand = this.demands[index];
      if (demand.fairRate !== UNFROZEN) continue;
      if (demand.cap <= level) frozen += this.freeze(demand, demand.cap);
      else if (demand.cap < this.lowestCap) this.lowestCap = demand.cap;
    }
    return frozen;
  }

  private freezeLink(id: number, level: number): number {
    const { elastic } = this.links[id];
    let frozen = 0;
    this.levels[id] = level;
    for (let slot = 0; this.unfrozen[id] > 0; slot++) frozen += this.freeze(elastic[slot], level);
    return frozen;
  }

  /** Fixes a demand's rate. Returns 1, or 0 if the demand was already frozen. */
  private freeze(demand: Demand, rate: number): number {
    if (demand.fairRate !== UNFROZEN) return 0;
    const { spare, unfrozen } = this;
    const { linkIds, flows } = demand;
    demand.fairRate = rate;
    for (let hop = 0; hop < linkIds.length; hop++) {
      spare[linkIds[hop]] -= flows * rate;
      unfrozen[linkIds[hop]] -= flows;
    }
    return 1;
  }

  /**
   * Ends a round of filling: steady demands above their link's level turn elastic. Returns true if another round is
   * needed.
   */
  private makeBottleneckedElastic(): boolean {
    let mustRepeat = false;
    for (let index = 0; index < this.linkCount; index++) {
      const link = this.links[this.reached[index]];
      const level = this.levels[link.id];
      this.levels[link.id] = UNREACHED;
      if (level < link.steadyPeak && makeElasticAbove(link, level)) mustRepeat = true;
    }
    return mustRepeat;
  }
}
