// What a plan can buy: the disks for each cache and the ports for each link, their prices, and a design's cost.
import { sum } from 'simple-statistics';
import { InputError, withErrorContext } from '../../base/errors.js';
import { option } from '../../base/options.js';
import { cachesOf, linkName, type Topology } from '../../topology/topology.js';
import type { Prices } from './prices.js';
import { type Axis, DEFAULT_RANGES, FORMATS, sizesOf } from './sizes.js';

/** A size that can be bought, in bytes or bits per second. */
export interface Offer {
  readonly size: number;
  readonly price?: number;
}

/** A cache or a link of the network, and the sizes that it may have. */
export interface Component {
  readonly kind: Axis;
  /** An index into the topology's sites or links. */
  readonly index: number;
  readonly name: string;
  /** In ascending order of size. One offer fixes the size. */
  readonly offers: readonly Offer[];
}

/** A policy, and for each component the index of an offer. */
export interface Design {
  readonly policy: string;
  readonly choice: readonly number[];
}

export function keyOf({ policy, choice }: Design): string {
  return `${choice.join()} ${policy}`;
}

/** The flags that say what may be bought, as text. */
export interface OfferFlags {
  readonly find?: Axis | 'design';
  readonly cache?: string;
  readonly link?: string;
  readonly disks?: string;
  readonly ports?: string;
}

const LIST_FLAGS = { cache: 'disks', link: 'ports' } as const;
/** The sizes that --price is given for: one TB and one Gbps. */
const PRICED_SIZE = { cache: 1e12, link: 1e9 };
/** Among designs of equal price, the smaller wins, and one Gbps counts as this many TB. */
export const TB_PER_GBPS = 5;

function priced(kind: Axis, size: number, prices: Partial<Prices>): Offer {
  const rate = prices[kind];
  return { size, price: rate && (rate * size) / PRICED_SIZE[kind] };
}

/** Parses a list such as `1Gbps=500,10Gbps=2000`. An entry without a price takes that of --price. */
function parseOffers(kind: Axis, text: string, libraryBytes: number, prices: Partial<Prices>): Offer[] {
  const entries = text.split(',').flatMap((entry) => {
    const [, sizes, price] = /^(.*?)(?:(?<!:step)=([^=]*))?$/s.exec(entry)!;
    const values = sizesOf(kind, sizes, libraryBytes);
    if (price === undefined) return values.map((size) => priced(kind, size, prices));
    if (values.length > 1) throw new InputError(`"${entry}" gives a range one price. Price it with --price.`);
    return { size: values[0], price: option.number(0, '').parse(price.trim()) };
  });
  const offers = entries.toSorted((a, b) => a.size - b.size);
  const twice = offers.find(
    ({ size, price }, at) => size === offers[at + 1]?.size && price !== offers[at + 1].price,
  );
  if (twice) throw new InputError(`${FORMATS[kind](twice.size)} has two prices. Keep one.`);
  const unpriced = offers.find(({ price }) => price === undefined);
  if (unpriced && offers.some(({ price }) => price !== undefined))
    throw new InputError(`${FORMATS[kind](unpriced.size)} has no price. Give every size a price, or none.`);
  // An offer that costs more than a larger one is never worth buying.
  let least = Infinity;
  return offers
    .filter(({ size }, at) => size !== offers[at + 1]?.size)
    .reverse()
    .filter(({ price = 0 }) => price === (least = Math.min(least, price)))
    .reverse();
}

/** The offers for every cache or every link, or undefined if they keep the topology's sizes. */
function offersOf(
  kind: Axis,
  flags: OfferFlags,
  libraryBytes: number,
  prices: Partial<Prices>,
): Offer[] | undefined {
  const list = LIST_FLAGS[kind];
  if (flags[kind] !== undefined && flags[list] !== undefined)
    throw new InputError(`Give --${list} or --${kind}, not both.`);
  const flag = flags[list] === undefined ? kind : list;
  const text = flags[flag] ?? (isSought(kind, flags, prices) ? DEFAULT_RANGES[kind] : undefined);
  return text === undefined
    ? undefined
    : withErrorContext(`--${flag}`, () => parseOffers(kind, text, libraryBytes, prices));
}

/** Whether a kind that has no list of sizes is searched over its default range. */
function isSought(kind: Axis, flags: OfferFlags, prices: Partial<Prices>): boolean {
  if (flags.find) return flags.find === kind || flags.find === 'design';
  if (prices[kind] !== undefined) return true;
  const hasChoice =
    (flags.disks ?? flags.ports) !== undefined ||
    [flags.cache, flags.link].some((text) => /,|\.\./.test(text ?? ''));
  if (hasChoice || prices.cache !== undefined || prices.link !== undefined) return false;
  return kind === (flags.cache === undefined ? 'cache' : 'link');
}

/** The caches and then the links of a topology, each with its own size as the only offer. */
export function fixedComponents(topology: Topology, prices: Partial<Prices> = {}): Component[] {
  const { sites, links } = topology;
  const component = (kind: Axis, index: number, name: string, size: number): Component => ({
    kind,
    index,
    name,
    offers: [priced(kind, size, prices)],
  });
  return [
    ...cachesOf(topology).map((site) => component('cache', site, sites[site].id, sites[site].cacheBytes)),
    ...links.map(({ capacityBps }, link) => component('link', link, linkName(topology, link), capacityBps)),
  ];
}

/** The components of a full-size topology, with the offers that the flags give. */
export function componentsOf(
  topology: Topology,
  flags: OfferFlags,
  libraryBytes: number,
  prices: Partial<Prices> = {},
): Component[] {
  const [disks, ports] = (['cache', 'link'] as const).map((kind) =>
    offersOf(kind, flags, libraryBytes, prices),
  );
  const components = fixedComponents(topology, prices).map((fixed) => {
    if (fixed.kind === 'link') return { ...fixed, offers: ports ?? fixed.offers };
    // As in a replay, one size in --cache is that of the VHOs alone.
    const keepsSize =
      topology.sites[fixed.index].role === 'parent' && disks?.length === 1 && flags.disks === undefined;
    return disks && !keepsSize ? { ...fixed, offers: disks } : fixed;
  });
  const endless = components.find(({ offers }) =>
    offers.some(({ size, price }) => size === Infinity && (price === Infinity || offers.length > 1)),
  );
  if (endless)
    throw new InputError(
      `An unlimited size cannot be bought for ${endless.name}. List real sizes in --${LIST_FLAGS[endless.kind]}.`,
    );
  return components;
}

export function isPriced(components: readonly Component[]): boolean {
  return components.some(({ offers }) => offers[0].price !== undefined);
}

export function offerOf(components: readonly Component[], { choice }: Design, at: number): Offer {
  return components[at].offers[choice[at]];
}

/** The topology with a design's sizes. `share` scales them to match a sampled trace. */
export function withDesign(
  topology: Topology,
  components: readonly Component[],
  design: Design,
  share = 1,
): Topology {
  const [sites, links] = [[...topology.sites], [...topology.links]];
  components.forEach(({ kind, index }, at) => {
    const size = offerOf(components, design, at).size * share;
    if (kind === 'cache') sites[index] = { ...sites[index], cacheBytes: Math.round(size) };
    else links[index] = { ...links[index], capacityBps: size };
  });
  return { ...topology, sites, links };
}

/** The SSDs that one site buys in `years`: the first, and another each time that one wears out. */
export function disksBought(years: number, lifeYears: number | null): number {
  return lifeYears === null ? 1 : Math.max(1, Math.ceil(years / lifeYears - 1e-9));
}

/** What designs are ranked by: the price, and on a tie the capacity. */
export interface Cost {
  readonly price: number;
  /** In TB, with links converted by TB_PER_GBPS. */
  readonly capacity: number;
}

/** Removes the rounding error of a sum, so that equal costs compare as equal. */
export function rounded(value: number): number {
  return Number(value.toPrecision(12));
}

/** A design's cost. `units` is the number bought of each component, by default one. */
export function costOfDesign(
  components: readonly Component[],
  design: Design,
  units: readonly number[] = [],
): Cost {
  const total = (of: (offer: Offer, kind: Axis) => number): number =>
    rounded(
      sum(components.map(({ kind }, at) => (units[at] ?? 1) * of(offerOf(components, design, at), kind))),
    );
  return {
    price: total(({ price = 0 }) => price),
    capacity: total(({ size }, kind) =>
      size < Infinity ? ((kind === 'link' ? TB_PER_GBPS : 1) * size) / PRICED_SIZE[kind] : 0,
    ),
  };
}

/** Orders costs from the lowest. */
export function compareCosts(a: Cost, b: Cost): number {
  return a.price - b.price || a.capacity - b.capacity;
}

/** One cost as a multiple of another. */
export function costRatio(a: Cost, b: Cost): number {
  return a.price === b.price ? a.capacity / b.capacity : a.price / b.price;
}
