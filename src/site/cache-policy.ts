// The contract between the unit-cache driver and a policy. Units are dense ids from 0.
import type { Random } from '../base/random.js';
import type { PinWatch } from './pins.js';
import type { Units } from '../model/units.js';

/** What a policy may know of its cache. */
export interface CacheView {
  readonly capacityBytes: number;
  readonly unitCount: number;
  /** Seconds since the midnight that begins day 0. */
  readonly now: number;
  /** Seeded draws from [0, 1), this cache's own. */
  readonly random: Random;
  sizeOf(unit: number): number;
  titleOf(unit: number): number;
  /** The unit's number within its title, from 0. */
  chunkOf(unit: number): number;
  /** Stored here, or arriving. */
  has(unit: number): boolean;
  isPinned(unit: number): boolean;
  /** The serial number of this site's latest read of the unit; 0 if there was none. */
  lastRead(unit: number): number;
  /** To the nearest other site that could supply the unit. */
  hopsToHolder(unit: number): number;
}

/** What the built-in policies know besides. */
export interface SiteView extends CacheView {
  readonly site: number;
  readonly units: Units;
  newPinWatch(): PinWatch;
  /** Forecast minutes to fetch one byte of the unit from the best other holder. */
  fetchCostPerByte(unit: number): number;
}

/** The victims named for one admission. They are evicted only if they come to be enough. */
export interface Room {
  readonly enough: boolean;
  readonly victims: readonly number[];
  /** Names a cached unit. A pinned one is passed over, and the answer is false. */
  take(unit: number): boolean;
}

/** One site's decisions. A read calls `requested`, then `hit`, or else `admits`, `makeRoom`, `evicted`, `admitted`. */
export interface CachePolicy {
  requested?(unit: number): void;
  hit?(unit: number): void;
  /** False keeps the unit out even when there is free space. */
  admits?(unit: number): boolean;
  /** Takes victims until `room.enough`, or declines by stopping short. The unpinned units are known to suffice. */
  makeRoom(unit: number, room: Room): void;
  evicted?(unit: number): void;
  admitted?(unit: number): void;
  /** A viewing begins, before the read of its first unit. */
  viewerJoined?(unit: number): void;
  /** A viewing ends, with `unit` as the last that it read. It played the title between these seconds. */
  viewerLeft?(unit: number, from: number, to: number): void;
  /** The present viewers who are in the unit or before it. Evictions are reported by it. */
  guaranteedHits?(unit: number): number;
  /** Some site's copy of the unit has been listed or unlisted. */
  holdersChanged?(unit: number): void;
}
