// The views that a plug-in gets. Each is a plain object that forwards to what the built-in policies use, so that no
// internal class is exposed, and that checks its arguments, so that misuse is an error that names the plug-in.
import { inspect } from 'node:util';
import { InputError, messageOf } from '../base/errors.js';
import type { CachePolicy, CacheView } from '../site/cache-policy.js';
import { textAt } from '../trace/text-table.js';
import type { VsoView } from './policy.js';
import type { NetworkView, Offer, RunView } from './run-view.js';

/** The shortest period of a timer. A run of weeks with a much shorter one would seem to hang. */
const MIN_PERIOD_SECONDS = 1;

export function cacheViewOf(cache: CacheView): CacheView {
  return {
    site: cache.site,
    capacityBytes: cache.capacityBytes,
    unitCount: cache.unitCount,
    get now() {
      return cache.now;
    },
    random: cache.random,
    sizeOf: (unit) => cache.sizeOf(unit),
    titleOf: (unit) => cache.titleOf(unit),
    chunkOf: (unit) => cache.chunkOf(unit),
    has: (unit) => cache.has(unit),
    isPinned: (unit) => cache.isPinned(unit),
    lastRead: (unit) => cache.lastRead(unit),
    hopsToHolder: (unit) => cache.hopsToHolder(unit),
    fetchCostPerByte: (unit) => cache.fetchCostPerByte(unit),
  };
}

/** A mistake in the way that a plug-in uses its views. */
class Misuse extends InputError {}

/** One plug-in's side of one run. */
export class PluginRun {
  /** Whether the plug-in is in `requested`, where a placement can start without upsetting a cache's decision. */
  private isInRequested = false;

  constructor(
    private readonly name: string,
    private readonly places: boolean,
    private readonly vsoView: VsoView,
  ) {}

  view(): RunView {
    const { vsoView } = this;
    const { units } = vsoView;
    const titleCount = units.bytesPerSecond.length;
    return {
      get now() {
        return vsoView.now;
      },
      get mayPlace() {
        return vsoView.mayPlace;
      },
      get offering() {
        return vsoView.offering;
      },
      warmupSeconds: vsoView.warmupSeconds,
      sites: [...vsoView.sites],
      network: this.networkView(),
      unitCount: units.count,
      titleCount,
      titleOf: (unit) => units.title[this.index('unit', unit, units.count)],
      title: (title) => ({
        id: textAt(units.titles.ids, this.index('title', title, titleCount)),
        sizeBytes: units.titles.sizeBytes[title],
        bitrateBps: units.titles.bitrateBps[title],
        firstUnit: units.first[title],
        unitCount: units.first[title + 1] - units.first[title],
      }),
      at: (time, action) => {
        if (typeof time !== 'number' || !(time > vsoView.now))
          this.refuse(`set a timer for ${inspect(time)}, which is not later than now (${vsoView.now})`);
        vsoView.at(time, this.timer(action));
      },
      every: (seconds, action) => {
        if (typeof seconds !== 'number' || !(seconds >= MIN_PERIOD_SECONDS))
          this.refuse(
            `set a timer with a period of ${inspect(seconds)}. The least is ${MIN_PERIOD_SECONDS} s`,
          );
        const timer = this.timer(action);
        vsoView.every(seconds, () => timer());
      },
      nightly: (action) => vsoView.nightly(this.timer(action)),
      place: (offers) => this.place(offers),
    };
  }

  /** The plug-in's policy for one cache, with the hooks that need it checked. */
  checked(policy: CachePolicy): CachePolicy {
    if (typeof policy?.makeRoom !== 'function')
      this.refuse('must return, for each cache, an object with makeRoom(unit, room)');
    const overrides: Partial<CachePolicy> = {};
    if (policy.chooseSource) {
      overrides.chooseSource = (unit, holders) => {
        const source = policy.chooseSource!(unit, [...holders]);
        if (source === undefined || holders.includes(source)) return source;
        const { network } = this.vsoView;
        const cause =
          network.siteIds[source] && network.holds(source, unit) ? 'cannot send' : 'does not hold';
        return this.refuse(
          `chose ${this.describe(source)} as a source, which ${cause} unit ${unit}. ` +
            `Choose from the holders given: ${holders.join(', ')}`,
        );
      };
    }
    // With upstream caches, `requested` is also called after a miss's source is chosen, whose copy must then stay.
    if (policy.requested && this.places && !this.vsoView.hasUpstream) {
      overrides.requested = (unit) => {
        this.isInRequested = true;
        policy.requested!(unit);
        this.isInRequested = false;
      };
    }
    return Object.keys(overrides).length > 0 ? { ...boundHooks(policy), ...overrides } : policy;
  }

  private networkView(): NetworkView {
    const { network, units } = this.vsoView;
    const site = (given: number): number => this.index('site', given, network.siteIds.length);
    return {
      ...network,
      holds: (holder, unit) => network.holds(site(holder), this.index('unit', unit, units.count)),
      route: (from, to) => network.route(site(from), site(to)),
      loadOf: (link) => network.loadOf(this.index('link', link, network.links.length)),
      costPerByte: (from, to) => network.costPerByte(site(from), site(to)),
    };
  }

  private place(offers: Iterable<Offer>): void {
    const { vsoView } = this;
    if (!this.places) this.refuse('placed a unit. Declare "places: true" beside its name');
    if (typeof offers?.[Symbol.iterator] !== 'function')
      this.refuse(`gave place() ${inspect(offers)}. Give it a list or a generator of offers`);
    const start = (): void => vsoView.place(this.checkedOffers(offers));
    if (!this.isInRequested) return vsoView.at(vsoView.now, start);
    this.isInRequested = false;
    start();
    this.isInRequested = true;
  }

  private *checkedOffers(offers: Iterable<Offer>): Generator<Offer> {
    const { units, sites: own, network } = this.vsoView;
    const unsent = offers[Symbol.iterator]();
    const take = this.guarded('while making offers', () => unsent.next());
    for (let next = take(); !next.done; next = take()) {
      const offer = next.value;
      if (typeof offer !== 'object' || offer === null || !Array.isArray(offer.sites ?? []))
        this.refuse(`offered ${inspect(offer)}. An offer is { unit } or { unit, sites: [...] }`);
      this.index('unit', offer.unit, units.count);
      for (const site of offer.sites ?? []) {
        if (own.includes(site)) continue;
        const cause =
          site === network.vso ? 'is the VSO, and has every title' : 'is not a cache that it runs';
        this.refuse(`placed unit ${offer.unit} at ${this.describe(site)}, which ${cause}`);
      }
      yield offer;
    }
  }

  private timer<A extends unknown[]>(action: (...args: A) => void): (...args: A) => void {
    if (typeof action !== 'function') this.refuse('set a timer with no function to call');
    return this.guarded('in a timer', action);
  }

  /** Wraps code of the plug-in that runs apart from any read, so that an error says whose it is and when it arose. */
  private guarded<A extends unknown[], R>(where: string, action: (...args: A) => R): (...args: A) => R {
    return (...args) => {
      try {
        return action(...args);
      } catch (cause) {
        if (cause instanceof Misuse) throw cause;
        const when = `${Math.floor(this.vsoView.now)} s into the run`;
        throw new Error(`Plug-in ${this.name} threw ${where}, ${when}: ${messageOf(cause)}`, { cause });
      }
    };
  }

  private index(what: string, given: number, count: number): number {
    if (Number.isInteger(given) && given >= 0 && given < count) return given;
    return this.refuse(`named ${what} ${inspect(given)}. A ${what} is an integer from 0 to ${count - 1}`);
  }

  private describe(site: number): string {
    const id = this.vsoView.network.siteIds[site];
    return `site ${inspect(site)}${id === undefined ? '' : ` (${id})`}`;
  }

  private refuse(what: string): never {
    throw new Misuse(`Plug-in ${this.name} ${what}.`);
  }
}

/** Every hook by name. The type makes the compiler demand a new hook here too. */
const HOOKS: Record<keyof CachePolicy, true> = {
  requested: true,
  hit: true,
  chooseSource: true,
  admits: true,
  makeRoom: true,
  evicted: true,
  admitted: true,
  viewerJoined: true,
  viewerLeft: true,
  guaranteedHits: true,
  holdersChanged: true,
};

/** A copy of a policy's hooks that also works for an instance of a class. */
function boundHooks(policy: CachePolicy): CachePolicy {
  const names = (Object.keys(HOOKS) as (keyof CachePolicy)[]).filter(
    (name) => typeof policy[name] === 'function',
  );
  return Object.fromEntries(
    names.map((name) => [name, policy[name]!.bind(policy)]),
  ) as unknown as CachePolicy;
}
