// The pricing subproblem of fixed-placement.ts: chooses the cheapest set of VHOs to hold each title, when cache space
// and links have prices in place of limits. A set of holders is a bit mask over the VHOs, and every set is tried.
import { Routes } from '../topology/routes.js';
import { vhosOf, vsoOf } from '../topology/topology.js';
import type { ViewerDemand } from './demand.js';

/** The dual prices of a byte stored at each VHO, and of a byte carried by each link. */
export interface DualPrices {
  readonly space: readonly number[];
  readonly links: readonly number[];
}

/** The resources that a placement uses: the bytes stored at each VHO, and the bytes carried by each link. */
export interface Usage {
  readonly space: Float64Array;
  readonly links: Float64Array;
}

type Path = readonly number[];

/** The paths and demand needed to price every set of holders for every watched title. */
export class HolderSets {
  /** The watched titles, in descending order of bytes watched per byte of size. */
  readonly titles: readonly { sizeBytes: number; watchedBytes: Float64Array }[];
  private readonly vhoCount: number;
  private readonly linkCount: number;
  /** `paths[holder][vho]` lists the links from a holder to a VHO. The last holder is the VSO. */
  private readonly paths: Path[][];
  /** For each set, the links used to load a title from the VSO. Empty if a warm-up leaves the loading uncounted. */
  private readonly loading: Path[];

  constructor(demand: ViewerDemand) {
    const { topology, warmupSeconds } = demand.setup;
    const vhos = vhosOf(topology);
    const vso = vsoOf(topology);
    const routes = new Routes(topology);
    const linksOf = (directions: readonly number[]): Path => directions.map((direction) => direction >> 1);
    this.vhoCount = vhos.length;
    this.linkCount = topology.links.length;
    this.paths = [...vhos, vso].map((from) => vhos.map((to) => linksOf(routes.between(from, to)!.links)));
    this.loading = Array.from({ length: 2 ** vhos.length }, (_, set) =>
      warmupSeconds > 0
        ? []
        : linksOf(
            routes.tree(
              vso,
              vhos.filter((_, vho) => set & (1 << vho)),
            ).links,
          ),
    );
    const watched = vhos.map((vho) => demand.watchedBytes(vho));
    const demandPerByte = (title: number): number =>
      watched.reduce((sum, bytes) => sum + bytes[title], 0) / demand.units.sizeBytes[title];
    this.titles = [...demand.units.sizeBytes.keys()]
      .filter((title) => demandPerByte(title) > 0)
      .sort((a, b) => demandPerByte(b) - demandPerByte(a))
      .map((title) => ({
        sizeBytes: demand.units.sizeBytes[title],
        watchedBytes: Float64Array.from(watched, (bytes) => bytes[title]),
      }));
  }

  /**
   * Divides the titles into `blockCount` consecutive blocks, and returns the usage of each block's cheapest
   * placement.
   */
  cheapest(prices: DualPrices, blockCount: number): Usage[] {
    const { vhoCount, titles } = this;
    const priceOf = (path: Path): number => path.reduce((sum, link) => sum + prices.links[link], 0);
    const { sources, fetching } = this.sourcesBySet(this.paths.map((paths) => paths.map(priceOf)));
    const holding = Float64Array.from(this.loading, (tree, set) =>
      prices.space.reduce((sum, price, vho) => (set & (1 << vho) ? sum + price : sum), priceOf(tree)),
    );
    const blocks = Array.from({ length: blockCount }, () => ({
      space: new Float64Array(vhoCount),
      links: new Float64Array(this.linkCount),
    }));
    titles.forEach(({ sizeBytes, watchedBytes }, rank) => {
      const set = cheapestSet(sizeBytes, watchedBytes, holding, fetching);
      const { space, links } = blocks[Math.floor((rank * blockCount) / titles.length)];
      for (const link of this.loading[set]) links[link] += sizeBytes;
      for (let vho = 0; vho < vhoCount; vho++) {
        if (set & (1 << vho)) space[vho] += sizeBytes;
        for (const link of this.paths[sources[set * vhoCount + vho]][vho]) links[link] += watchedBytes[vho];
      }
    });
    return blocks;
  }

  /** For each set and VHO, the cheapest source and the price of its path. On a tie, the fewest hops win. */
  private sourcesBySet(pathPrices: number[][]): { sources: Uint8Array; fetching: Float64Array } {
    const { vhoCount, paths } = this;
    const sources = new Uint8Array(this.loading.length * vhoCount).fill(vhoCount);
    const fetching = new Float64Array(sources.length);
    fetching.set(pathPrices[vhoCount]);
    for (let set = 1; set < this.loading.length; set++) {
      const added = 31 - Math.clz32(set);
      for (let vho = 0; vho < vhoCount; vho++) {
        const other = sources[(set ^ (1 << added)) * vhoCount + vho];
        const gain =
          pathPrices[other][vho] - pathPrices[added][vho] ||
          paths[other][vho].length - paths[added][vho].length;
        const source = gain > 0 ? added : other;
        sources[set * vhoCount + vho] = source;
        fetching[set * vhoCount + vho] = pathPrices[source][vho];
      }
    }
    return { sources, fetching };
  }
}

function cheapestSet(
  size: number,
  watched: Float64Array,
  holding: Float64Array,
  fetching: Float64Array,
): number {
  const vhoCount = watched.length;
  let best = 0;
  let least = Infinity;
  for (let set = 0; set < holding.length; set++) {
    let cost = size * holding[set];
    for (let vho = 0; vho < vhoCount && cost < least; vho++)
      cost += watched[vho] * fetching[set * vhoCount + vho];
    if (cost >= least) continue;
    least = cost;
    best = set;
  }
  return best;
}
