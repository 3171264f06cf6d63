// Byte offsets within a record.
const LAST_READ = 0;
const PINNED_UNTIL = 8;
/** The flags in the low FLAG_BITS bits, and the number of flows that hold the unit in the high bits. */
const FLAGS = 16;
const TRANSFER_SLOT = 20;
const RECORD_BYTES = 24;

/** The flags of a unit. PRESENT means that it has space in the cache, even if it is still ARRIVING. */
export const PRESENT = 1;
export const ARRIVING = 2;
/** The unit is included in the running total of pinned bytes. */
export const COUNTED = 4;
/** The unit has been named as a victim for the current admission. */
export const TAKEN = 8;
/** The unit has been read here. */
const WAS_READ = 16;
/** The unit may be in a `PinWatch`. */
export const WATCHED = 32;
const FLAG_BITS = 6;

/**
 * One site's state for each unit. A read uses all of a unit's fields and is bound by memory latency, so the fields are
 * stored together (an array of structs).
 */
export class UnitRecords {
  private readonly view: DataView;

  constructor(unitCount: number) {
    this.view = new DataView(new ArrayBuffer(unitCount * RECORD_BYTES));
  }

  lastRead(unit: number): number {
    return this.view.getFloat64(unit * RECORD_BYTES + LAST_READ, true);
  }

  /** Gives the unit the serial number of a read, and returns whether that is its first read here. */
  recordRead(unit: number, serial: number): boolean {
    this.view.setFloat64(unit * RECORD_BYTES + LAST_READ, serial, true);
    if (this.is(unit, WAS_READ)) return false;
    this.addFlags(unit, WAS_READ);
    return true;
  }

  /** Gives the unit the serial number of a read, although it was fetched ahead and not read. */
  markRecent(unit: number, serial: number): void {
    this.view.setFloat64(unit * RECORD_BYTES + LAST_READ, serial, true);
  }

  pinnedUntil(unit: number): number {
    return this.view.getFloat64(unit * RECORD_BYTES + PINNED_UNTIL, true);
  }

  setPinnedUntil(unit: number, time: number): void {
    this.view.setFloat64(unit * RECORD_BYTES + PINNED_UNTIL, time, true);
  }

  /** The slot of the in-flight transfer that brings the unit, or 0 if there is none. */
  transferSlot(unit: number): number {
    return this.view.getInt32(unit * RECORD_BYTES + TRANSFER_SLOT, true);
  }

  setTransferSlot(unit: number, slot: number): void {
    this.view.setInt32(unit * RECORD_BYTES + TRANSFER_SLOT, slot, true);
  }

  holds(unit: number): number {
    return this.flags(unit) >> FLAG_BITS;
  }

  addHolds(unit: number, change: number): void {
    this.setFlags(unit, this.flags(unit) + (change << FLAG_BITS));
  }

  is(unit: number, flag: number): boolean {
    return (this.flags(unit) & flag) !== 0;
  }

  /** Loads both ends of each unit's record, since it may lie in two cache lines, and returns a checksum. */
  preload(units: Int32Array, count: number): number {
    const { view } = this;
    let sum = 0;
    for (let at = 0; at < count; at++) {
      const record = units[at] * RECORD_BYTES;
      sum ^= view.getUint8(record) ^ view.getUint8(record + RECORD_BYTES - 1);
    }
    return sum;
  }

  isComplete(unit: number): boolean {
    return (this.flags(unit) & (PRESENT | ARRIVING)) === PRESENT;
  }

  addFlags(unit: number, flags: number): void {
    this.setFlags(unit, this.flags(unit) | flags);
  }

  clearFlags(unit: number, flags: number): void {
    this.setFlags(unit, this.flags(unit) & ~flags);
  }

  private flags(unit: number): number {
    return this.view.getInt32(unit * RECORD_BYTES + FLAGS, true);
  }

  private setFlags(unit: number, flags: number): void {
    this.view.setInt32(unit * RECORD_BYTES + FLAGS, flags, true);
  }
}
