// What a policy may know and do across the sites of a run. These interfaces are public: they hold only numbers, text,
// plain data and functions, and every later version must keep them. Sites, links, titles and units are integers from 0.

/** A unit for the VSO to multicast. */
export interface Offer {
  readonly unit: number;
  /** The sites to offer the unit to. By default, every cache that the policy runs. */
  readonly sites?: readonly number[];
}

/** Timers and placement. Times are seconds on the run's clock. No timer fires after the last request. */
export interface Scheduler {
  readonly now: number;
  /** Calls `action` once, at a later time. */
  at(time: number, action: () => void): void;
  /** Calls `action` at every multiple of `seconds`, from now on. */
  every(seconds: number, action: () => void): void;
  /**
   * Calls `action` whenever the `fill` window opens or, without `fill`, at each midnight of the trace's time zone.
   * `next` is the time of the following call.
   */
  nightly(action: (next: number) => void): void;
  /**
   * Multicasts units from the VSO, one at a time. Each goes to those of its sites that lack it and admit it. An offer
   * is taken from `offers` only once the one before has arrived and `mayPlace` is true, so a generator decides late.
   */
  place(offers: Iterable<Offer>): void;
  /** Whether a placement could start now: the `fill` window is open, or there is none. */
  readonly mayPlace: boolean;
  /** The offer that a cache's hooks are deciding on. Undefined while they decide on a miss. */
  readonly offering: Offer | undefined;
}

/** One direction of a link. */
export interface LinkInfo {
  readonly from: number;
  readonly to: number;
  /** Infinity if unlimited. */
  readonly capacityBps: number;
}

/** What a link direction is carrying now, leaving out off-peak fill. */
export interface LinkLoad {
  readonly bps: number;
  readonly flows: number;
}

/** The sites and links of a run, and their present state. */
export interface NetworkView {
  /** By site: its id in the topology. */
  readonly siteIds: readonly string[];
  readonly vso: number;
  readonly links: readonly LinkInfo[];
  /** Whether the site has a complete copy of the unit. The VSO always has. */
  holds(site: number, unit: number): boolean;
  /** The links from one site to another, in order. Undefined if a failure has left no route. */
  route(from: number, to: number): readonly number[] | undefined;
  loadOf(link: number): LinkLoad;
  /** Forecast minutes to send one byte from one site to another. Infinity if there is no route. */
  costPerByte(from: number, to: number): number;
}

/** A title of the library. */
export interface TitleInfo {
  /** The title's id in the trace. */
  readonly id: string;
  readonly sizeBytes: number;
  /** 0 for an object. */
  readonly bitrateBps: number;
  /** The title's units are numbered consecutively from this one. */
  readonly firstUnit: number;
  readonly unitCount: number;
}

/** What a plug-in's `startRun` is given. */
export interface RunView extends Scheduler {
  readonly warmupSeconds: number;
  /** The sites whose caches this policy runs. */
  readonly sites: readonly number[];
  readonly network: NetworkView;
  readonly unitCount: number;
  readonly titleCount: number;
  titleOf(unit: number): number;
  title(title: number): TitleInfo;
}
