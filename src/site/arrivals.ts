import type { Transfer } from './flows.js';
import type { UnitRecords } from './unit-records.js';

/** The transfers that a cache awaits, by unit. A Map that changes this fast keeps the garbage collector busy. */
export class Arrivals {
  /** Slot 0 stays empty, for the units that are not awaited. */
  private readonly transfers: (Transfer | undefined)[] = [undefined];
  private readonly freeSlots: number[] = [];

  constructor(private readonly records: UnitRecords) {}

  get(unit: number): Transfer | undefined {
    return this.transfers[this.records.arrival(unit)];
  }

  set(unit: number, transfer: Transfer): void {
    const slot = this.records.arrival(unit) || (this.freeSlots.pop() ?? this.transfers.length);
    this.records.setArrival(unit, slot);
    this.transfers[slot] = transfer;
  }

  delete(unit: number): void {
    const slot = this.records.arrival(unit);
    if (slot === 0) return;
    this.records.setArrival(unit, 0);
    this.transfers[slot] = undefined;
    this.freeSlots.push(slot);
  }
}
