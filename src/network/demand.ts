// The inputs of the max-min solver: links of finite capacity, and the demands that share them. A demand is "steady"
// while it runs at its rate cap, and "elastic" while a bottleneck sets its rate. Each link lists the two kinds
// separately.

/** A group of flows with the same links and rate cap, which therefore all get the same max-min fair rate. */
export abstract class Demand {
  flows = 0;
  /** The rate of each flow, in bytes per second. */
  rate = 0;
  elastic = false;
  /** By hop: the demand's index in that link's list. */
  readonly slots: number[];
  /** Working values of the solver. */
  visit = 0;
  fairRate = 0;

  constructor(
    readonly links: readonly SharedLink[],
    public cap: number,
  ) {
    this.slots = links.map(() => 0);
  }

  abstract changeRate(rate: number): void;
}

/** A link of finite capacity. */
export class SharedLink {
  readonly steady: Demand[] = [];
  readonly elastic: Demand[] = [];
  elasticFlows = 0;
  /** The number of elastic demands that have a cap or another link, so that this link alone may not decide their rate. */
  coupledDemands = 0;
  steadyLoad = 0;
  /** An upper bound on the caps of the steady demands. */
  steadyPeak = 0;
  /**
   * The number of flows that have booked their bitrate on this link, and the sum of those bitrates in bytes per second.
   */
  bookings = 0;
  booked = 0;
  /** The capacity that the solver divides: the link's capacity minus any guaranteed bitrates. */
  shared: number;
  /** Working values of the solver: the capacity left, the flows not yet frozen, and the rate at which the link filled. */
  spare = NaN;
  unfrozen = 0;
  level = NaN;
  visit = 0;

  constructor(
    readonly id: number,
    readonly capacity: number,
  ) {
    this.shared = capacity;
  }
}

function isCoupled({ links, cap }: Demand): boolean {
  return links.length > 1 || cap < Infinity;
}

/** Adds a demand to the steady or elastic list of each of its links, and to their totals. */
export function addToLinks(demand: Demand): void {
  const { links, slots, cap } = demand;
  for (let hop = 0; hop < links.length; hop++) {
    const link = links[hop];
    slots[hop] = (demand.elastic ? link.elastic : link.steady).push(demand) - 1;
    if (demand.elastic) {
      link.elasticFlows += demand.flows;
      if (isCoupled(demand)) link.coupledDemands++;
    } else {
      link.steadyLoad += demand.flows * cap;
      if (cap > link.steadyPeak) link.steadyPeak = cap;
    }
  }
}

/** Removes a demand from the lists and totals of its links. */
export function removeFromLinks(demand: Demand): void {
  const { links, slots } = demand;
  for (let hop = 0; hop < links.length; hop++) {
    const link = links[hop];
    const list = demand.elastic ? link.elastic : link.steady;
    const last = list.pop()!;
    if (last !== demand) {
      list[slots[hop]] = last;
      last.slots[last.links.indexOf(link)] = slots[hop];
    }
    if (demand.elastic) {
      link.elasticFlows -= demand.flows;
      if (isCoupled(demand)) link.coupledDemands--;
    } else {
      // Reset an empty link to exactly 0, so that rounding errors cannot accumulate.
      link.steadyLoad = list.length > 0 ? link.steadyLoad - demand.flows * demand.cap : 0;
    }
  }
}

export function setElastic(demand: Demand, elastic: boolean): void {
  removeFromLinks(demand);
  demand.elastic = elastic;
  addToLinks(demand);
}

/** Makes every steady demand on `link` whose cap is above `level` elastic. Returns whether there was one. */
export function makeElasticAbove(link: SharedLink, level: number): boolean {
  const before = link.steady.length;
  link.steadyPeak = 0;
  for (let slot = before - 1; slot >= 0; slot--) {
    const demand = link.steady[slot];
    if (demand.cap > level) setElastic(demand, true);
    else link.steadyPeak = Math.max(link.steadyPeak, demand.cap);
  }
  return link.steady.length < before;
}
