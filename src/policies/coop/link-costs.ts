// The cost of sending a byte over each link, which rises with the link's load:
//
//   cost = 1 + SURCHARGE x (its recent utilisation / the highest of any link) ^ STEEPNESS
//
// So most links cost about one hop, and traffic takes a short detour round the busiest.
import { NONE } from '../../base/indexed-heap.js';
import type { Candidate } from '../../directory/candidates.js';
import type { Peers } from '../policy.js';
import type { LinkInfo } from '../run-view.js';

const SURCHARGE = 3;
const STEEPNESS = 4;
const MEMORY_DAYS = 10;

/** The sites that one site may fetch from, nearest first. */
interface CostedSources {
  readonly sources: readonly Candidate[];
  /** By source: the cost of its route, or 0 until that is first needed. */
  readonly costs: Float64Array;
}

export class LinkCosts {
  /** These three are indexed by link direction. */
  private readonly linkCosts: Float64Array;
  private readonly recentBytes: Float64Array;
  private readonly countedBytes: Float64Array;
  private byDestination: (CostedSources | undefined)[] = [];

  constructor(
    private readonly peers: Peers,
    private readonly links: readonly LinkInfo[],
  ) {
    this.linkCosts = new Float64Array(links.length).fill(1);
    this.recentBytes = new Float64Array(links.length);
    this.countedBytes = new Float64Array(links.length);
  }

  /** Takes in the traffic of the last `days`. A link's load is that of both its directions, as in BLT. */
  refit(days: number): void {
    const { links, recentBytes, countedBytes } = this;
    const { linkBytes } = this.peers;
    const kept = Math.exp(-days / MEMORY_DAYS);
    for (let link = 0; link < links.length; link++)
      recentBytes[link] = recentBytes[link] * kept + linkBytes[link] - countedBytes[link];
    countedBytes.set(linkBytes);
    // Where no link has a limit, all count as equally fast.
    const isUnlimited = links.every(({ capacityBps }) => capacityBps === Infinity);
    const loads = recentBytes.map(
      (bytes, link) => (bytes + recentBytes[link ^ 1]) / (isUnlimited ? 1 : links[link].capacityBps),
    );
    const highest = loads.reduce((max, load) => Math.max(max, load), 0);
    if (highest > 0) this.linkCosts.set(loads.map((load) => 1 + SURCHARGE * (load / highest) ** STEEPNESS));
    this.byDestination = [];
  }

  /** The holder whose route to `site` costs least, and on a tie the nearest. */
  cheapest(site: number, holders: readonly number[]): number | undefined {
    const costed = this.sourcesOf(site);
    const { sources } = costed;
    let lowest = Infinity;
    let cheapest: number | undefined;
    // A route costs at least its hops, so the search can stop early.
    for (let index = 0; index < sources.length && sources[index].hops < lowest; index++) {
      if (!holders.includes(sources[index].site) || this.costOf(costed, index) >= lowest) continue;
      lowest = this.costOf(costed, index);
      cheapest = sources[index].site;
    }
    return cheapest;
  }

  /**
   * What `client` saves on each byte by fetching the unit from `site`, and not from the cheapest other holder.
   * `receiver` counts as a holder already.
   */
  saved(site: number, client: number, unit: number, receiver = NONE): number {
    if (client === receiver) return 0;
    const costed = this.sourcesOf(client);
    const { sources } = costed;
    let own = client === site ? 0 : Infinity;
    // With no other holder in reach, the cost is above that of any route.
    let other = (1 + SURCHARGE) * this.links.length;
    for (let index = 0; index < sources.length && sources[index].hops < other; index++) {
      if (sources[index].site === site) own = this.costOf(costed, index);
      else if (sources[index].site === receiver || this.peers.directory.holds(sources[index].site, unit))
        other = Math.min(other, this.costOf(costed, index));
    }
    return Math.max(0, other - own);
  }

  private sourcesOf(site: number): CostedSources {
    const sources = this.peers.sources.candidatesOf(site);
    const known = this.byDestination[site];
    if (known?.sources === sources) return known;
    return (this.byDestination[site] = { sources, costs: new Float64Array(sources.length) });
  }

  private costOf({ sources, costs }: CostedSources, index: number): number {
    if (costs[index] === 0)
      for (const link of sources[index].route.links) costs[index] += this.linkCosts[link];
    return costs[index];
  }
}
