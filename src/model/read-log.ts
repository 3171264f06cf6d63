import { grown } from '../base/columns.js';
import { gather, plainOrder, stableOrder } from '../base/order.js';
import type { Reads } from './reads.js';

export interface LoggedReads extends Reads {
  /** By read: the id that the stage that made the read gave to it. */
  readonly tag: Uint32Array;
}

/**
 * Collects the reads that one stage makes of the next. A row is added when a read opens, and its duration when the read
 * closes.
 */
export class ReadLog {
  private count = 0;
  private isAscending = true;
  private start: Float64Array;
  private title: Uint32Array;
  private site: Uint16Array;
  private request: Uint32Array;
  private tag: Uint32Array;
  private offset: Float64Array;
  private duration: Float64Array;

  constructor(expected: number) {
    this.start = new Float64Array(expected);
    this.title = new Uint32Array(expected);
    this.site = new Uint16Array(expected);
    this.request = new Uint32Array(expected);
    this.tag = new Uint32Array(expected);
    this.offset = new Float64Array(expected);
    this.duration = new Float64Array(expected);
  }

  /** Starts a read and returns its row. The row is also the read's tag, unless `tag` is given. */
  open(request: number, site: number, title: number, time: number, offset: number, tag = this.count): number {
    if (this.count === this.start.length) this.grow();
    const row = this.count++;
    if (row > 0 && time < this.start[row - 1]) this.isAscending = false;
    this.start[row] = time;
    this.title[row] = title;
    this.site[row] = site;
    this.request[row] = request;
    this.tag[row] = tag;
    this.offset[row] = offset;
    return row;
  }

  close(row: number, seconds: number): void {
    this.duration[row] = seconds;
  }

  /** Adds a read of a whole object. An object has no playback to share, so each stage passes it on unchanged. */
  passObject(request: number, site: number, title: number, time: number, tag?: number): number {
    const row = this.open(request, site, title, time, 0, tag);
    this.close(row, Infinity);
    return row;
  }

  /** The reads by ascending start and then request, without those of zero length. The log cannot be used afterwards. */
  reads(): LoggedReads {
    const order = this.order();
    // Replace one column at a time, so that each old column can be freed.
    this.start = gather(this.start, order, new Float64Array(order.length));
    this.title = gather(this.title, order, new Uint32Array(order.length));
    this.site = gather(this.site, order, new Uint16Array(order.length));
    this.request = gather(this.request, order, new Uint32Array(order.length));
    this.tag = gather(this.tag, order, new Uint32Array(order.length));
    this.offset = gather(this.offset, order, new Float64Array(order.length));
    this.duration = gather(this.duration, order, new Float64Array(order.length));
    const { start, title, site, request, tag, offset, duration } = this;
    return { start, title, site, request, tag, offset, duration };
  }

  private order(): Uint32Array {
    const { start, request, duration } = this;
    const order = this.isAscending ? plainOrder(this.count) : stableOrder(start.subarray(0, this.count));
    let kept = 0;
    for (const row of order) if (duration[row] > 0) order[kept++] = row;
    for (let first = 0, end = 1; first < kept; first = end++) {
      while (end < kept && start[order[end]] === start[order[first]]) end++;
      if (end - first > 1) order.subarray(first, end).sort((a, b) => request[a] - request[b] || a - b);
    }
    return order.subarray(0, kept);
  }

  private grow(): void {
    this.start = grown(this.start, 1);
    this.title = grown(this.title, 1);
    this.site = grown(this.site, 1);
    this.request = grown(this.request, 1);
    this.tag = grown(this.tag, 1);
    this.offset = grown(this.offset, 1);
    this.duration = grown(this.duration, 1);
  }
}
