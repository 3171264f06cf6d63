// Night fill: each night, every site is sent the units that would cost the network most to fetch during the day.
// A miss is streamed over the least contended route, and is not stored.
//
//   vodring replay demo --plugin examples/night-fill.ts --policy lru night-fill night-fill:fill=1h..7h
import { definePolicy, type CacheView, type NetworkView, type Offer } from 'vodring';

interface Site {
  readonly cache: CacheView;
  /** By unit: this site's requests, with older ones decayed. */
  readonly demand: Float64Array;
  readonly stored: Set<number>;
  /** The units that tonight's plan gives the site. */
  wanted: Set<number>;
}

/** The bits per second that one more flow could count on between two sites, on the most contended link. */
function fairShare(network: NetworkView, from: number, to: number): number {
  const shares = network
    .route(from, to)!
    .map((link) => network.links[link].capacityBps / (network.loadOf(link).flows + 1));
  return Math.min(...shares);
}

/** The units of highest value per byte that fit in the cache together. */
function mostValuable(cache: CacheView, valuePerByte: Float64Array): Set<number> {
  const ranked = [...valuePerByte.keys()]
    .filter((unit) => valuePerByte[unit] > 0)
    .sort((a, b) => valuePerByte[b] - valuePerByte[a] || cache.lastRead(b) - cache.lastRead(a));
  const chosen = new Set<number>();
  let freeBytes = cache.capacityBytes;
  for (const unit of ranked) {
    if (cache.sizeOf(unit) > freeBytes) continue;
    chosen.add(unit);
    freeBytes -= cache.sizeOf(unit);
  }
  return chosen;
}

export default definePolicy({
  name: 'night-fill',
  summary: 'Place at night the units of highest demand times fetch cost; stream misses over the freest route',
  // `decay` is the weight that a request keeps each night. `pooling` is the weight of a request at another site.
  options: { decay: 0.5, pooling: 0.25 },
  places: true,
  sharedDefaults: { fill: '2h..6h' },

  startRun(run, { decay, pooling }) {
    // All the caches of a run share these.
    const sites: Site[] = [];
    const totalDemand = new Float64Array(run.unitCount);
    let tonight = 0;

    function plan(): Offer[] {
      for (const site of sites) {
        const { cache, demand } = site;
        const expected = demand.map((own, unit) => own + pooling * (totalDemand[unit] - own));
        const valuePerByte = expected.map(
          (requests, unit) => requests && requests * cache.fetchCostPerByte(unit),
        );
        site.wanted = mostValuable(cache, valuePerByte);
      }
      return [...new Set(sites.flatMap(({ wanted }) => [...wanted]))]
        .sort((a, b) => totalDemand[b] - totalDemand[a])
        .map((unit) => ({
          unit,
          sites: sites.filter(({ wanted }) => wanted.has(unit)).map(({ cache }) => cache.site),
        }));
    }

    /** Drops the offers that are left when the window closes, since the next night has a plan of its own. */
    function* untilReplanned(offers: Offer[], night: number): Generator<Offer> {
      for (const offer of offers) if (night === tonight) yield offer;
    }

    run.nightly(() => {
      run.place(untilReplanned(plan(), ++tonight));
      for (const counts of [totalDemand, ...sites.map(({ demand }) => demand)])
        counts.forEach((count, unit) => (counts[unit] = count * decay));
    });

    return (cache) => {
      const site: Site = {
        cache,
        demand: new Float64Array(run.unitCount),
        stored: new Set(),
        wanted: new Set(),
      };
      sites.push(site);
      return {
        requested(unit) {
          site.demand[unit]++;
          totalDemand[unit]++;
        },
        chooseSource(_unit, holders) {
          // The holders come nearest first, so the nearest wins a tie.
          const shares = holders.map((holder) => fairShare(run.network, holder, cache.site));
          return holders[shares.indexOf(Math.max(...shares))];
        },
        admits: () => run.offering !== undefined,
        makeRoom(_unit, room) {
          for (const victim of site.stored) if (!room.enough && !site.wanted.has(victim)) room.take(victim);
        },
        admitted: (unit) => site.stored.add(unit),
        evicted: (unit) => site.stored.delete(unit),
      };
    };
  },
});
