// What the solver shares out and among whom. Each link lists the demands that cross it, steady and elastic apart.

/** Flows with the same links and cap, which therefore share one rate. */
export abstract class Demand {
  flows = 0;
  /** Of each flow. */
  rate = 0;
  elastic = false;
  readonly linkIds: readonly number[];
  /** Its place in each link's list. */
  readonly slots: number[];
  /** Scratch space of a solve. */
  visit = 0;
  fairRate = 0;

  constructor(
    readonly links: readonly SharedLink[],
    readonly cap: number,
  ) {
    this.linkIds = links.map((link) => link.id);
    this.slots = links.map(() => 0);
  }

  abstract changeRate(rate: number): void;
}

/** A link of finite capacity. */
export class SharedLink {
  readonly steady: Demand[] = [];
  readonly elastic: Demand[] = [];
  elasticFlows = 0;
  steadyLoad = 0;
  /** At least the cap of every steady demand. */
  steadyPeak = 0;
  /** The flows that have booked their pace, and the sum of those paces. */
  bookings = 0;
  booked = 0;
  /** The capacity that the solver shares out: all of it, minus any that is guaranteed. */
  shared: number;

  constructor(
    readonly id: number,
    readonly capacity: number,
  ) {
    this.shared = capacity;
  }
}

export function enlist(demand: Demand): void {
  const { links, slots, cap } = demand;
  for (let hop = 0; hop < links.length; hop++) {
    const link = links[hop];
    slots[hop] = (demand.elastic ? link.elastic : link.steady).push(demand) - 1;
    if (demand.elastic) {
      link.elasticFlows += demand.flows;
    } else {
      link.steadyLoad += demand.flows * cap;
      if (cap > link.steadyPeak) link.steadyPeak = cap;
    }
  }
}

export function delist(demand: Demand): void {
  const { links, slots } = demand;
  for (let hop = 0; hop < links.length; hop++) {
    const link = links[hop];
    const list = demand.elastic ? link.elastic : link.steady;
    const last = list.pop()!;
    if (last !== demand) {
      list[slots[hop]] = last;
      last.slots[last.links.indexOf(link)] = slots[hop];
    }
    if (demand.elastic) link.elasticFlows -= demand.flows;
    // An empty link starts again from exactly 0, so that rounding cannot build up.
    else link.steadyLoad = list.length > 0 ? link.steadyLoad - demand.flows * demand.cap : 0;
  }
}

export function setElastic(demand: Demand, elastic: boolean): void {
  delist(demand);
  demand.elastic = elastic;
  enlist(demand);
}

/** Makes elastic the steady demands on `link` whose cap is above `level`, and says whether there were any. */
export function loosen(link: SharedLink, level: number): boolean {
  const before = link.steady.length;
  link.steadyPeak = 0;
  for (let slot = before - 1; slot >= 0; slot--) {
    const demand = link.steady[slot];
    if (demand.cap > level) setElastic(demand, true);
    else link.steadyPeak = Math.max(link.steadyPeak, demand.cap);
  }
  return link.steady.length < before;
}
