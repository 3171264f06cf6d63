// The contract between a site's SSD cache (UnitCache) and a policy. Units are dense ids from 0.
import type { IdBatch } from '../base/preload.js';
import type { Random } from '../base/random.js';
import type { PinWatch } from './pins.js';
import type { Units } from '../model/units.js';

/** What a policy may know of its cache. */
export interface CacheView {
  /** The site's number in the run. */
  readonly site: number;
  readonly capacityBytes: number;
  readonly unitCount: number;
  /** Seconds since the midnight that begins day 0. */
  readonly now: number;
  /** This cache's own seeded random numbers, uniform on [0, 1). */
  readonly random: Random;
  sizeOf(unit: number): number;
  titleOf(unit: number): number;
  /** The unit's number within its title, from 0. */
  chunkOf(unit: number): number;
  /** Whether the unit is stored here or is arriving. */
  has(unit: number): boolean;
  isPinned(unit: number): boolean;
  /** The serial number of this site's latest read or prefetch of the unit; 0 if there was none. */
  lastRead(unit: number): number;
  /** The hops to the nearest other site that could supply the unit. */
  hopsToHolder(unit: number): number;
  /** Forecast minutes to fetch one byte of the unit from the best other holder. */
  fetchCostPerByte(unit: number): number;
}

/** The wider view of a cache that the built-in policies get. */
export interface SiteView extends CacheView {
  readonly units: Units;
  newPinWatch(): PinWatch;
}

/** Collects the victims for one admission. They are evicted only if together they free enough space. */
export interface Room {
  readonly enough: boolean;
  readonly victims: readonly number[];
  /** Names a cached unit as a victim. Returns false, and skips the unit, if it is pinned. */
  take(unit: number): boolean;
}

/**
 * The admission and eviction decisions of one site. Each read calls `requested`. A hit then calls `hit`, and a miss
 * calls `chooseSource`, `admits`, `makeRoom`, `evicted` and `admitted`, as far as they apply.
 */
export interface CachePolicy {
  requested?(unit: number): void;
  hit?(unit: number): void;
  /**
   * Picks the site to fetch from. `holders` are those that could send the unit now, nearest first, and there is at
   * least one. Undefined leaves the choice to the run's `source` rule.
   */
  chooseSource?(unit: number, holders: readonly number[]): number | undefined;
  /** False keeps the unit out even when there is free space. */
  admits?(unit: number): boolean;
  /**
   * Takes victims until `room.enough`, or declines the unit by stopping early. Called only when the unpinned units can
   * free enough space.
   */
  makeRoom(unit: number, room: Room): void;
  evicted?(unit: number): void;
  admitted?(unit: number): void;
  /** A viewing begins, before the read of its first unit. */
  viewerJoined?(unit: number): void;
  /** A viewing ends. `unit` is the last unit that it read, and it played seconds `from` to `to` of the title. */
  viewerLeft?(unit: number, from: number, to: number): void;
  /**
   * The number of current viewers who are in the unit or before it. If defined, evictions are tabulated by this number.
   */
  guaranteedHits?(unit: number): number;
  /** Some site's copy of the unit has been added to or removed from the directory. */
  holdersChanged?(unit: number): void;
}

/** The wider contract of the built-in policies. */
export interface SitePolicy extends CachePolicy {
  /**
   * Asked in place of `admits` about a unit that is passing this VHO on its way into the cache of `receiver`. Such a
   * copy adds no traffic. Without this hook none is taken.
   */
  admitsInTransit?(unit: number, receiver: number): boolean;
  /** For speed alone: loads what reads of these units will use into the processor's cache, and returns a checksum. */
  preload?(units: IdBatch): number;
}

/**
 * The error for a victim that a policy may not name. It is made here, because V8 would move the conversion of `unit` to
 * text out of two branches of `take`, and into every call.
 */
export function badVictim(unit: number, isRepeated: boolean): Error {
  return new Error(
    `It named unit ${unit} as a victim${isRepeated ? ' twice' : ', which is not in the cache'}.`,
  );
}
