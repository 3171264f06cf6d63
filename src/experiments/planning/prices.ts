// The prices with which a plan finds its cheapest row.
import { sum } from 'simple-statistics';
import { InputError, withErrorContext } from '../../base/errors.js';
import { option, optional, parseSettings, resolveOptions } from '../../base/options.js';
import { cachesOf, type Topology } from '../../topology/topology.js';

/** The price of one TB of cache at one VHO or parent, and of one Gbps on one link. */
export interface Prices {
  readonly cache: number;
  readonly link: number;
}

const PRICE = optional(option.number('none', ''));

/** Parses a value of --price, such as `cache=100,link=2000`. */
export function parsePrices(text: string): Partial<Prices> {
  return withErrorContext(
    '--price',
    () => resolveOptions({ cache: PRICE, link: PRICE }, parseSettings(text.split(','))).values,
  );
}

/** The prices of a frontier, whose rows trade one size against the other and so need both. */
export function bothPrices({ cache, link }: Partial<Prices>): Prices {
  if (cache !== undefined && link !== undefined) return { cache, link };
  throw new InputError('--price: Give both prices, per TB and per Gbps, like cache=100,link=2000.');
}

/** The total price of all caches and links. Infinity if an unlimited resource has a price above 0. */
export function costOf(topology: Topology, prices: Prices): number {
  const total = (amounts: number[], price: number): number =>
    price && (amounts.includes(Infinity) ? Infinity : price * sum(amounts));
  const terabytes = cachesOf(topology).map((site) => topology.sites[site].cacheBytes / 1e12);
  const gigabits = topology.links.map((link) => link.capacityBps / 1e9);
  return total(terabytes, prices.cache) + total(gigabits, prices.link);
}
