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

/** Fixes a demand's rate. Returns 1, or 0 if the demand was already frozen. */
function freeze(demand: Demand, rate: number): number {
  if (demand.fairRate !== UNFROZEN) return 0;
  const { links, flows } = demand;
  demand.fairRate = rate;
  for (let hop = 0; hop < links.length; hop++) {
    const link = links[hop];
    link.spare -= flows * rate;
    link.unfrozen -= flows;
  }
  return 1;
}

/** Freezes the demands of a link that is full, and returns how many were not frozen before. */
function freezeLink(link: SharedLink, level: number): number {
  let frozen = 0;
  link.level = level;
  for (let slot = 0; link.unfrozen > 0; slot++) frozen += freeze(link.elastic[slot], level);
  return frozen;
}

/**
 * Divides a link equally among its elastic flows, if no other link and no cap can matter to them, and returns whether it
 * did. Most routes have one hop, so this spares most of the filling.
 */
function shareAlone(link: SharedLink): boolean {
  const { elastic } = link;
  if (link.coupledDemands > 0 || link.steadyLoad > link.shared) return false;
  const level = (link.shared - link.steadyLoad) / link.elasticFlows;
  if (level < link.steadyPeak) return false;
  for (let slot = 0; slot < elastic.length; slot++)
    if (elastic[slot].rate !== level) elastic[slot].changeRate(level);
  return true;
}

/** An incremental solver for max-min fair rates, by progressive filling. */
export class MaxMinSolver {
  private visit = 0;
  /** The links and demands being solved. The arrays are reused, so their lengths in use are kept separately. */
  private readonly reached: SharedLink[] = [];
  private readonly demands: Demand[] = [];
  private linkCount = 0;
  private demandCount = 0;
  /** A lower bound on the caps of the unfrozen demands. */
  private lowestCap = Infinity;

  /** Adds `change` flows to `demand`, or takes them away. Rates are out of date until `solve` is called. */
  changeFlows(demand: Demand, change: number): void {
    if (demand.flows === 0) {
      demand.elastic = demand.cap === Infinity;
      demand.rate = demand.elastic ? 0 : demand.cap;
      addToLinks(demand);
    }
    demand.flows += change;
    for (let hop = 0; hop < demand.links.length; hop++) {
      const link = demand.links[hop];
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
    const { links } = changed;
    for (let hop = 0; hop < links.length; hop++) {
      const link = links[hop];
      if (link.elasticFlows === 0 && link.steadyLoad <= link.shared) continue;
      if (links.length > 1 || !shareAlone(link)) this.solveAround(changed);
      return;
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
  private gather({ links }: Demand): void {
    const { reached } = this;
    const visit = ++this.visit;
    this.linkCount = this.demandCount = 0;
    this.lowestCap = Infinity;
    for (let hop = 0; hop < links.length; hop++)
      if (links[hop].steadyLoad > links[hop].shared) makeElasticAbove(links[hop], 0);
    for (let hop = 0; hop < links.length; hop++) if (links[hop].elasticFlows > 0) this.reach(links[hop]);
    for (let next = 0; next < this.linkCount; next++) {
      const link = reached[next];
      // Stop once all the link's flows are counted. Most were already included through earlier links.
      for (let slot = 0; link.unfrozen < link.elasticFlows; slot++) {
        if (link.elastic[slot].visit !== visit) this.include(link.elastic[slot]);
      }
    }
  }

  private include(demand: Demand): void {
    const { links, flows, cap } = demand;
    demand.visit = this.visit;
    demand.fairRate = UNFROZEN;
    this.demands[this.demandCount++] = demand;
    if (cap < this.lowestCap) this.lowestCap = cap;
    for (let hop = 0; hop < links.length; hop++) {
      const link = links[hop];
      if (link.visit !== this.visit) this.reach(link);
      link.unfrozen += flows;
    }
  }

  private reach(link: SharedLink): void {
    link.visit = this.visit;
    link.spare = link.shared - link.steadyLoad;
    link.level = Infinity;
    this.reached[this.linkCount++] = link;
  }

  private fill(): void {
    for (let left = this.demandCount; left > 0;) {
      const tightest = this.tightestLink();
      const level = tightest.spare > 0 ? tightest.spare / tightest.unfrozen : 0;
      // Freezing a demand at its cap leaves more capacity for the others, so the level must then be recomputed.
      const capped = level < this.lowestCap ? 0 : this.freezeCappedAt(level);
      left -= capped > 0 ? capped : freezeLink(tightest, level);
    }
  }

  private tightestLink(): SharedLink {
    const { reached, linkCount } = this;
    let tightest = reached[0];
    let lowest = Infinity;
    for (let index = 0; index < linkCount; index++) {
      const link = reached[index];
      if (link.unfrozen === 0 || link.spare >= lowest * link.unfrozen) continue;
      tightest = link;
      lowest = link.spare / link.unfrozen;
    }
    return tightest;
  }

  private freezeCappedAt(level: number): number {
    let frozen = 0;
    this.lowestCap = Infinity;
    for (let index = 0; index < this.demandCount; index++) {
      const demand = this.demands[index];
      if (demand.fairRate !== UNFROZEN) continue;
      if (demand.cap <= level) frozen += freeze(demand, demand.cap);
      else if (demand.cap < this.lowestCap) this.lowestCap = demand.cap;
    }
    return frozen;
  }

  /**
   * Ends a round of filling: steady demands above their link's level turn elastic. Returns true if another round is
   * needed.
   */
  private makeBottleneckedElastic(): boolean {
    let mustRepeat = false;
    for (let index = 0; index < this.linkCount; index++) {
      const link = this.reached[index];
      if (link.level < link.steadyPeak && makeElasticAbove(link, link.level)) mustRepeat = true;
    }
    return mustRepeat;
  }
}
