// A record is 16 bytes. These are the places of its fields, counted in values of their own width.
const PINNED_UNTIL = 0;
/** The flags in the low FLAG_BITS bits, and the number of flows that hold the unit in the high bits. */
const FLAGS = 2;
const TRANSFER_SLOT = 3;
const RECORD_BYTES = 16;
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
const WAS_READ = 32;
/** The unit may be in a `PinWatch`. */
export const WATCHED = 64;
const FLAG_BITS = 7;

/** The memory of the records of `sites` sites, by unit and then site. */
class RecordTable {
  readonly floats: Float64Array;
  readonly integers: Int32Array;
  readonly lastReads: Float64Array;

  constructor(
    unitCount: number,
    readonly sites: number,
  ) {
    const buffer = new ArrayBuffer(unitCount * sites * RECORD_BYTES);
    this.floats = new Float64Array(buffer);
    this.integers = new Int32Array(buffer);
    this.lastReads = new Float64Array(unitCount * sites);
  }
}

/**
 * One site's state for each unit. A read is bound by the latency of memory, so the fields that it loads are stored
 * together, and beside those of other sites, where the same units tend to be popular.
 */
export class UnitRecords {
  private readonly floats: Float64Array;
  private readonly integers: Int32Array;
  private readonly lastReads: Float64Array;
  private readonly stride: number;

  /** The records of `count` sites. */
  static several(unitCount: number, count: number): UnitRecords[] {
    const all: UnitRecords[] = [];
    while (all.length < count) {
      const table = new RecordTable(unitCount, Math.min(SITES_TOGETHER, count - all.length));
      for (let place = 0; place < table.sites; place++) all.push(new UnitRecords(unitCount, table, place));
    }
    return all;
  }

  /** @param place This site's place among those that share the table. */
  constructor(
    unitCount: number,
    table = new RecordTable(unitCount, 1),
    private readonly place = 0,
  ) {
    this.floats = table.floats;
    this.integers = table.integers;
    this.lastReads = table.lastReads;
    this.stride = table.sites;
  }

  lastRead(unit: number): number {
    return this.lastReads[this.indexOf(unit)];
  }

  /** Gives the unit the serial number of a read, and returns whether that is its first read here. */
  recordRead(unit: number, serial: number): boolean {
    const index = this.indexOf(unit);
    const flags = this.integers[4 * index + FLAGS];
    this.integers[4 * index + FLAGS] = flags | WAS_READ;
    this.lastReads[index] = serial;
    return (flags & WAS_READ) === 0;
  }

  /** Gives the unit the serial number of a read, although it was fetched ahead and not read. */
  markRecent(unit: number, serial: number): void {
    this.lastReads[this.indexOf(unit)] = serial;
  }

  pinnedUntil(unit: number): number {
    return this.floats[2 * this.indexOf(unit) + PINNED_UNTIL];
  }

  setPinnedUntil(unit: number, time: number): void {
    this.floats[2 * this.indexOf(unit) + PINNED_UNTIL] = time;
  }

  /** The slot of the in-flight transfer that brings the unit, or 0 if there is none. */
  transferSlot(unit: number): number {
    return this.integers[4 * this.indexOf(unit) + TRANSFER_SLOT];
  }

  setTransferSlot(unit: number, slot: number): void {
    this.integers[4 * this.indexOf(unit) + TRANSFER_SLOT] = slot;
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

  flags(unit: number): number {
    return this.integers[4 * this.indexOf(unit) + FLAGS];
  }

  private indexOf(unit: number): number {
    return unit * this.stride + this.place;
  }
}
