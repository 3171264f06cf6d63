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

/** Flows with the same links and cap, which therefore share one rate. */
export abstract class Demand {
  flows = 0;
  /** Of each flow. */
  rate = 0;
  elastic = false;
  /** Scratch space of the solver: its place in each link's list, and its state during a solve. */
  readonly slots: number[];
  visit = 0;
  fairRate = 0;

  constructor(
    readonly links: readonly SharedLink[],
    readonly cap: number,
  ) {
    this.slots = links.map(() => 0);
  }

  abstract changeRate(rate: number): void;
}

/** A link of finite capacity. */
export class SharedLink {
  readonly steady: Demand[] = [];
  readonly elastic: Demand[] = [];
  steadyLoad = 0;
  /** At least the cap of every steady demand. */
  steadyPeak = 0;
  /** Scratch space of a solve: capacity and flows not yet frozen, and the rate at which the link filled. */
  visit = 0;
  spare = 0;
  unfrozen = 0;
  level = 0;

  constructor(readonly capacity: number) {}
}

const UNFROZEN = -1;

function enlist(demand: Demand): void {
  const { links, slots, cap } = demand;
  for (let hop = 0; hop < links.length; hop++) {
    const link = links[hop];
    slots[hop] = (demand.elastic ? link.elastic : link.steady).push(demand) - 1;
    if (demand.elastic) continue;
    link.steadyLoad += demand.flows * cap;
    if (cap > link.steadyPeak) link.steadyPeak = cap;
  }
}

function delist(demand: Demand): void {
  const { links, slots } = demand;
  for (let hop = 0; hop < links.length; hop++) {
    const link = links[hop];
    const list = demand.elastic ? link.elastic : link.steady;
    const last = list.pop()!;
    if (last !== demand) {
      list[slots[hop]] = last;
      last.slots[last.links.indexOf(link)] = slots[hop];
    }
    // An empty link starts again from exactly 0, so that rounding cannot build up.
    if (!demand.elastic) link.steadyLoad = list.length > 0 ? link.steadyLoad - demand.flows * demand.cap : 0;
  }
}

function setElastic(demand: Demand, elastic: boolean): void {
  delist(demand);
  demand.elastic = elastic;
  enlist(demand);
}

/** Makes elastic the steady demands on `link` whose cap is above `level`, and says whether there were any. */
function loosen(link: SharedLink, level: number): boolean {
  const before = link.steady.length;
  link.steadyPeak = 0;
  for (let slot = before - 1; slot >= 0; slot--) {
    const demand = link.steady[slot];
    if (demand.cap > level) setElastic(demand, true);
    else link.steadyPeak = Math.max(link.steadyPeak, demand.cap);
  }
  return link.steady.length < before;
}

export class MaxMinSolver {
  private visit = 0;
  /** The part of the network under solution. The arrays are reused, hence the counts. */
  private readonly links: SharedLink[] = [];
  private readonly demands: Demand[] = [];
  private linkCount = 0;
  private demandCount = 0;

  /** Adds `change` flows to `demand`, or takes them away, and brings every rate up to date. */
  changeFlows(demand: Demand, change: number): void {
    if (demand.flows === 0) {
      demand.elastic = demand.cap === Infinity;
      demand.rate = demand.elastic ? 0 : demand.cap;
      enlist(demand);
    }
    demand.flows += change;
    let contended = false;
    for (const link of demand.links) {
      if (!demand.elastic) link.steadyLoad += change * demand.cap;
      if (link.elastic.length > 0 || link.steadyLoad > link.capacity) contended = true;
    }
    if (demand.flows === 0) delist(demand);
    if (contended) this.solveAround(demand);
  }

  private solveAround(changed: Demand): void {
    do {
      this.gather(changed);
      this.fill();
    } while (this.loosenBottlenecks());
    for (let index = 0; index < this.demandCount; index++) {
      const demand = this.demands[index];
      if (demand.fairRate !== demand.rate) demand.changeRate(demand.fairRate);
      if (demand.fairRate === demand.cap) setElastic(demand, false);
    }
  }

  /** Collects the links and elastic demands that `changed` can affect. */
  private gather(changed: Demand): void {
    const visit = ++this.visit;
    this.linkCount = this.demandCount = 0;
    for (const link of changed.links) {
      if (link.steadyLoad > link.capacity) loosen(link, 0);
    }
    for (const link of changed.links) {
      if (link.elastic.length > 0) this.reach(link);
    }
    for (let next = 0; next < this.linkCount; next++) {
      for (const demand of this.links[next].elastic) {
        if (demand.visit === visit) continue;
        demand.visit = visit;
        demand.fairRate = UNFROZEN;
        this.demands[this.demandCount++] = demand;
        for (const link of demand.links) {
          if (link.visit !== visit) this.reach(link);
          link.unfrozen += demand.flows;
        }
      }
    }
  }

  private reach(link: SharedLink): void {
    link.visit = this.visit;
    link.spare = link.capacity - link.steadyLoad;
    link.unfrozen = 0;
    link.level = Infinity;
    this.links[this.linkCount++] = link;
  }

  private fill(): void {
    for (let left = this.demandCount; left > 0;) {
      const tightest = this.tightestLink();
      const level = Math.max(0, tightest.spare / tightest.unfrozen);
      // Freezing a demand at its cap leaves more for the others, so the level must then be found anew.
      const capped = this.freezeCappedAt(level);
      left -= capped > 0 ? capped : this.freezeLink(tightest, level);
    }
  }

  private tightestLink(): SharedLink {
    let tightest = this.links[0];
    let lowest = Infinity;
    for (let index = 0; index < this.linkCount; index++) {
      const link = this.links[index];
      if (link.unfrozen === 0 || link.spare >= lowest * link.unfrozen) continue;
      tightest = link;
      lowest = link.spare / link.unfrozen;
    }
    return tightest;
  }

  private freezeCappedAt(level: number): number {
    let frozen = 0;
    for (let index = 0; index < this.demandCount; index++) {
      const demand = this.demands[index];
      if (demand.cap <= level) frozen += freeze(demand, demand.cap);
    }
    return frozen;
  }

  private freezeLink(link: SharedLink, level: number): number {
    let frozen = 0;
    link.level = level;
    for (const demand of link.elastic) frozen += freeze(demand, level);
    return frozen;
  }

  private loosenBottlenecks(): boolean {
    let loosened = false;
    for (let index = 0; index < this.linkCount; index++) {
      const link = this.links[index];
      if (link.level < link.steadyPeak && loosen(link, link.level)) loosened = true;
    }
    return loosened;
  }
}

/** Returns 1 if the demand was not yet frozen. */
function freeze(demand: Demand, rate: number): number {
  if (demand.fairRate !== UNFROZEN) return 0;
  demand.fairRate = rate;
  for (const link of demand.links) {
    link.spare -= demand.flows * rate;
    link.unfrozen -= demand.flows;
  }
  return 1;
}
