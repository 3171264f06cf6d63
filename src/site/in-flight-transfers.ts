import { Slots } from '../base/id-pool.js';
import type { Transfer } from './flows.js';
import { IN_FLIGHT, type UnitRecords } from './unit-records.js';

/**
 * The transfers on their way to one cache, by unit. It uses slots because a Map that changes this often burdens the
 * garbage collector.
 */
export class InFlightTransfers {
  private readonly transfers = new Slots<Transfer>();
  /** By unit: the slot of its transfer. It is valid only while the unit is IN_FLIGHT, which is quicker to ask. */
  private readonly slots: Int32Array;

  constructor(
    private readonly records: UnitRecords,
    unitCount: number,
  ) {
    this.slots = new Int32Array(unitCount);
  }

  get(unit: number): Transfer | undefined {
    return this.records.is(unit, IN_FLIGHT) ? this.transfers.get(this.slots[unit]) : undefined;
  }

  set(unit: number, transfer: Transfer): void {
    this.delete(unit);
    this.records.addFlags(unit, IN_FLIGHT);
    this.slots[unit] = this.transfers.add(transfer);
  }

  delete(unit: number): void {
    if (!this.records.is(unit, IN_FLIGHT)) return;
    this.records.clearFlags(unit, IN_FLIGHT);
    this.transfers.remove(this.slots[unit]);
  }
}
