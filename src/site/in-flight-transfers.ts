import { Slots } from '../base/id-pool.js';
import type { Transfer } from './flows.js';
import type { UnitRecords } from './unit-records.js';

/**
 * The transfers on their way to one cache, by unit. It uses slots because a Map that changes this often burdens the
 * garbage collector.
 */
export class InFlightTransfers {
  private readonly transfers = new Slots<Transfer>();

  constructor(private readonly records: UnitRecords) {}

  get(unit: number): Transfer | undefined {
    return this.transfers.get(this.records.transferSlot(unit));
  }

  set(unit: number, transfer: Transfer): void {
    this.delete(unit);
    this.records.setTransferSlot(unit, this.transfers.add(transfer));
  }

  delete(unit: number): void {
    const slot = this.records.transferSlot(unit);
    if (slot === 0) return;
    this.records.setTransferSlot(unit, 0);
    this.transfers.remove(slot);
  }
}
