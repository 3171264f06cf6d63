// Byte offsets within a record.
const LAST_READ = 0;
const PINNED_UNTIL = 8;
/** The flags, and above them the number of holds. */
const FLAGS = 16;
const ARRIVAL = 20;
const RECORD_BYTES = 24;

/** The flags of a unit. One that is present has space in the cache, although it may be arriving still. */
export const PRESENT = 1;
export const ARRIVING = 2;
/** Part of the running total of pinned bytes. */
export const COUNTED = 4;
/** Named as a victim for the admission in hand. */
export const TAKEN = 8;
const FLAG_BITS = 4;

/**
 * What one site knows of each unit. A read needs all of it, and waits longer for memory than it computes, so a
 * unit's fields lie side by side and not in an array each.
 */
export class UnitRecords {
  private readonly view: DataView;

  constructor(unitCount: number) {
    this.view = new DataView(new ArrayBuffer(unitCount * RECORD_BYTES));
  }

  lastRead(unit: number): number {
    return this.view.getFloat64(unit * RECORD_BYTES + LAST_READ, true);
  }

  setLastRead(unit: number, serial: number): void {
    this.view.setFloat64(unit * RECORD_BYTES + LAST_READ, serial, true);
  }

  pinnedUntil(unit: number): number {
    return this.view.getFloat64(unit * RECORD_BYTES + PINNED_UNTIL, true);
  }

  setPinnedUntil(unit: number, time: number): void {
    this.view.setFloat64(unit * RECORD_BYTES + PINNED_UNTIL, time, true);
  }

  /** Which of the site's transfers brings the unit, counted from 1; otherwise 0. */
  arrival(unit: number): number {
    return this.view.getInt32(unit * RECORD_BYTES + ARRIVAL, true);
  }

  setArrival(unit: number, slot: number): void {
    this.view.setInt32(unit * RECORD_BYTES + ARRIVAL, slot, true);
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

  mark(unit: number, flags: number): void {
    this.setFlags(unit, this.flags(unit) | flags);
  }

  unmark(unit: number, flags: number): void {
    this.setFlags(unit, this.flags(unit) & ~flags);
  }

  private flags(unit: number): number {
    return this.view.getInt32(unit * RECORD_BYTES + FLAGS, true);
  }

  private setFlags(unit: number, flags: number): void {
    this.view.setInt32(unit * RECORD_BYTES + FLAGS, flags, true);
  }
}
