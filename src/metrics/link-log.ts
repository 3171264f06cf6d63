import { grown } from '../base/columns.js';
import { MINUTE } from '../base/quantity.js';
import type { LinkMeter } from '../network/meter.js';
import type { Direction } from '../topology/topology.js';
import type { LinkMinutes } from './result.js';

/** One row for each minute and link direction that carried something. */
export class LinkLog {
  private count = 0;
  private columns: LinkMinutes = {
    direction: new Uint32Array(0),
    minute: new Uint32Array(0),
    day: new Uint32Array(0),
    bytes: new Float64Array(0),
    utilisation: new Float64Array(0),
    streams: new Uint32Array(0),
    transfers: new Uint32Array(0),
  };

  constructor(private readonly directions: readonly Direction[]) {}

  add(day: number, minute: number, meter: LinkMeter): void {
    const needed = this.count + this.directions.length;
    if (needed > this.columns.minute.length)
      this.columns = this.mapColumns((column) => grown(column, needed));
    const { columns } = this;
    for (let direction = 0; direction < this.directions.length; direction++) {
      const bytes = meter.bytes[direction];
      if (bytes === 0) continue;
      const row = this.count++;
      columns.direction[row] = direction;
      columns.minute[row] = minute;
      columns.day[row] = day;
      columns.bytes[row] = bytes;
      columns.utilisation[row] = utilisationOf(bytes, this.directions[direction].capacityBps, MINUTE);
      columns.streams[row] = meter.streams[direction];
      columns.transfers[row] = meter.transfers[direction];
    }
  }

  rows(): LinkMinutes {
    return this.mapColumns((column) => column.slice(0, this.count));
  }

  private mapColumns(
    change: (column: Uint32Array | Float64Array) => Uint32Array | Float64Array,
  ): LinkMinutes {
    const names = Object.keys(this.columns) as (keyof LinkMinutes)[];
    return Object.fromEntries(
      names.map((name) => [name, change(this.columns[name])]),
    ) as unknown as LinkMinutes;
  }
}

/**
 * The share of a link's capacity that `bytes` used. It is capped at 1, since rounding to whole bytes can put a full
 * link slightly over.
 */
export function utilisationOf(bytes: number, capacityBps: number, seconds: number): number {
  return bytes === 0 ? 0 : Math.min(1, (8 * bytes) / (capacityBps * seconds));
}
