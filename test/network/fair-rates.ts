export interface RatedFlow {
  /** Indexes into the capacities. */
  readonly links: readonly number[];
  /** The most that the flow takes; Infinity for a transfer. */
  readonly cap: number;
}

/**
 * Max-min fair rates by literal progressive filling: all rates rise together, and a flow stops rising at its cap or
 * when one of its links is full. A flow that nothing limits gets Infinity.
 */
export function fairRates(flows: readonly RatedFlow[], capacities: readonly number[]): number[] {
  const rates = flows.map(() => 0);
  let rising = flows.map((_, flow) => flow);
  while (rising.length > 0) {
    const fullAt = capacities.map((capacity, link) => {
      const crossing = flows.flatMap(({ links }, flow) => (links.includes(link) ? [flow] : []));
      const stopped = crossing.filter((flow) => !rising.includes(flow));
      const taken = stopped.reduce((sum, flow) => sum + rates[flow], 0);
      return stopped.length < crossing.length
        ? (capacity - taken) / (crossing.length - stopped.length)
        : Infinity;
    });
    const limitOf = (flow: number) =>
      Math.min(flows[flow].cap, ...flows[flow].links.map((link) => fullAt[link]));
    const level = Math.min(...rising.map(limitOf));
    for (const flow of rising) rates[flow] = level;
    rising = rising.filter((flow) => limitOf(flow) > level);
  }
  return rates;
}

/** Two strict priorities: the background flows share, max-min fairly, what the others leave of each link. */
export function priorityRates(
  flows: readonly (RatedFlow & { isBackground?: boolean })[],
  capacities: readonly number[],
): number[] {
  const first = flows.filter((flow) => !flow.isBackground);
  const second = flows.filter((flow) => flow.isBackground);
  const firstRates = fairRates(first, capacities);
  const left = capacities.map((capacity, link) => {
    if (capacity === Infinity) return Infinity;
    const taken = first.reduce(
      (sum, { links }, flow) => sum + (links.includes(link) ? firstRates[flow] : 0),
      0,
    );
    return capacity - taken > 1e-9 ? capacity - taken : 0;
  });
  const secondRates = fairRates(second, left);
  return flows.map((flow) => (flow.isBackground ? secondRates : firstRates).shift()!);
}
