import { preloadFrom, type IdBatch } from '../base/preload.js';
import type { Units } from '../model/units.js';

// A record is 16 bytes. These are the places of its fields, counted in values of their own width.
const PINNED_UNTIL = 0;
/** The flags in the low FLAG_BITS bits, and the number of flows that hold the unit in the high bits. */
const FLAGS = 2;
/** The low 32 bits of the serial number of the latest read. */
const LAST_READ = 3;
const RECORD_BYTES = 16;
const SERIAL_WRAP = 2 ** 32;
/** This many records fill a line of the processor's cache. */
const SITES_TOGETHER = 4;

/** The flags of a unit. PRESENT means that it has space in the cache, even if it is still ARRIVING. */
export const PRESENT = 1;
export const ARRIVING = 2;
/** The unit is known to be present and unpinned. */
export const FREEABLE = 4;
/** The unit waits for a check of whether it is FREEABLE. */
export const UNCHECKED = 8;
/** The unit has been named as a victim for the current admission. */
export const TAKEN = 16;
/** The unit has been read here. */
export const WAS_READ = 32;
/** The unit may be in a `PinWatch`. */
export const WATCHED = 64;
/** The unit is among the cache's `InFlightTransfers`. */
export const IN_FLIGHT = 128;
const FLAG_BITS = 8;

/** The memory of the records of up to SITES_TOGETHER sites, by unit and then site. */
class RecordTable {
  readonly floats: Float64Array;
  readonly integers: Int32Array;

  constructor(
    unitCount: number,
    readonly sites: number,
  ) {
    const buffer = new ArrayBuffer(unitCount * sites * RECORD_BYTES);
    this.floats = new Float64Array(buffer);
    this.integers = new Int32Array(buffer);
  }
}

/**
 * One site's state for each unit. A read is bound by the latency of memory, so a unit's fields are stored together, and
 * beside those of other sites, where the same units tend to be popular.
 */
export class UnitRecords {
  private readonly floats: Float64Array;
  private readonly integers: Int32Array;
  private readonly stride: number;
  /** By unit: the rest of the serial number. Few runs have so many reads. */
  private serialWraps?: Uint32Array = undefined;

  /** The records of `count` sites. Those of chunks are not shared, since a viewer's next chunks are the better neighbours. */
  static several(
    { count: unitCount, isChunked }: Pick<Units, 'count' | 'isChunked'>,
    count: number,
  ): UnitRecords[] {
    const all: UnitRecords[] = [];
    while (all.length < count) {
      const table = new RecordTable(unitCount, Math.min(isChunked ? 1 : SITES_TOGETHER, count - all.length));
      for (let place = 0; place < table.sites; place++) all.push(new UnitRecords(unitCount, table, place));
    }
    return all;
  }

  /** @param place This site's place among those that share the table. */
  constructor(
    private readonly unitCount: number,
    table = new RecordTable(unitCount, 1),
    private readonly place = 0,
  ) {
    this.floats = table.floats;
    this.integers = table.integers;
    this.stride = table.sites;
  }

  lastRead(unit: number): number {
    const low = this.integers[4 * this.indexOf(unit) + LAST_READ] >>> 0;
    return this.serialWraps === undefined ? low : low + SERIAL_WRAP * this.serialWraps[unit];
  }

  /** Gives the unit the serial number of a read, and returns the flags that it had. */
  recordRead(unit: number, serial: number): number {
    const { integers } = this;
    const record = 4 * this.indexOf(unit);
    const flags = integers[record + FLAGS];
    integers[record + FLAGS] = flags | WAS_READ;
    integers[record + LAST_READ] = serial;
    if (serial >= SERIAL_WRAP) this.markRecent(unit, serial);
    return flags;
  }

  /** Gives the unit the serial number of a read, although it may have been fetched ahead and not read. */
  markRecent(unit: number, serial: number): void {
    this.integers[4 * this.indexOf(unit) + LAST_READ] = serial;
    if (serial >= SERIAL_WRAP)
      (this.serialWraps ??= new Uint32Array(this.unitCount))[unit] = serial / SERIAL_WRAP;
  }

  /** Loads the units' records into the processor's cache, and returns a checksum. */
  preload(units: IdBatch): number {
    return preloadFrom(this.integers, units, 4 * this.stride, 4 * this.place);
  }

  pinnedUntil(unit: number): number {
    return this.floats[2 * this.indexOf(unit) + PINNED_UNTIL];
  }

  setPinnedUntil(unit: number, time: number): void {
    this.floats[2 * this.indexOf(unit) + PINNED_UNTIL] = time;
  }

  holds(unit: number): number {
    return this.flags(unit) >> FLAG_BITS;
  }

  addHolds(unit: number, change: number): void {
    this.integers[4 * this.indexOf(unit) + FLAGS] += change << FLAG_BITS;
  }

  is(unit: number, flag: number): boolean {
    return (this.flags(unit) & flag) !== 0;
  }

  isComplete(unit: number): boolean {
    return (this.flags(unit) & (PRESENT | ARRIVING)) === PRESENT;
  }

  addFlags(unit: number, flags: number): void {
    this.integers[4 * this.indexOf(unit) + FLAGS] |= flags;
  }

  clearFlags(unit: number, flags: number): void {
    this.integers[4 * this.indexOf(unit) + FLAGS] &= ~flags;
  }

  private flags(unit: number): number {
    return this.integers[4 * this.indexOf(unit) + FLAGS];
  }

  private indexOf(unit: number): number {
    return unit * this.stride + this.place;
  }
}
