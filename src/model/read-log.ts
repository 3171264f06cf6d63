import { grown } from '../base/columns.js';
import { gather, plainOrder, stableOrder } from '../base/order.js';
import type { Reads } from './reads.js';

export interface LoggedReads extends Reads {
  /** By read: the number by which the stage that made it knows it. */
  readonly tag: Uint32Array;
}

/** The reads that one stage makes of the next. A read's row is added when it opens, and its length when it ends. */
export class ReadLog {
  private count = 0;
  private isRising = true;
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

  /** Returns the read's row, which is also its tag unless another is given. */
  open(request: number, site: number, title: number, time: number, offset: number, tag = this.count): number {
    if (this.count === this.start.length) this.grow();
    const row = this.count++;
    if (row > 0 && time < this.start[row - 1]) this.isRising = false;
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

  /** An object has no playback to share or to follow, so every stage asks the next for the whole of it. */
  passObject(request: number, site: number, title: number, time: number, tag?: number): number {
    const row = this.open(request, site, title, time, 0, tag);
    this.close(row, Infinity);
    return row;
  }

  /** By rising start and then request, less those that ended as they began. The log is used up. */
  reads(): LoggedReads {
    const order = this.order();
    // One at a time, so that each old column can be freed.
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
    const order = this.isRising ? plainOrder(this.count) : stableOrder(start.subarray(0, this.count));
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
