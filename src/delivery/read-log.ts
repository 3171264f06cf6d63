import { grown } from '../base/columns.js';
import type { Reads } from './reads.js';

/** The reads that one stage makes of the next. A read's row is added when it opens, and its length when it ends. */
export class ReadLog {
  private count = 0;
  private start: Float64Array;
  private title: Uint32Array;
  private site: Uint16Array;
  private request: Uint32Array;
  private offset: Float64Array;
  private duration: Float64Array;

  constructor(expected: number) {
    this.start = new Float64Array(expected);
    this.title = new Uint32Array(expected);
    this.site = new Uint16Array(expected);
    this.request = new Uint32Array(expected);
    this.offset = new Float64Array(expected);
    this.duration = new Float64Array(expected);
  }

  open(request: number, site: number, title: number, time: number, offset: number): number {
    if (this.count === this.start.length) this.grow();
    const row = this.count++;
    this.start[row] = time;
    this.title[row] = title;
    this.site[row] = site;
    this.request[row] = request;
    this.offset[row] = offset;
    return row;
  }

  close(row: number, seconds: number): void {
    this.duration[row] = seconds;
  }

  /** Less those that ended as they began. */
  reads(): Reads {
    const { start, title, site, request, offset, duration } = this;
    let kept = 0;
    for (let row = 0; row < this.count; row++) {
      if (duration[row] === 0) continue;
      start[kept] = start[row];
      title[kept] = title[row];
      site[kept] = site[row];
      request[kept] = request[row];
      offset[kept] = offset[row];
      duration[kept++] = duration[row];
    }
    return {
      start: start.subarray(0, kept),
      title: title.subarray(0, kept),
      site: site.subarray(0, kept),
      request: request.subarray(0, kept),
      offset: offset.subarray(0, kept),
      duration: duration.subarray(0, kept),
    };
  }

  private grow(): void {
    this.start = grown(this.start, 1);
    this.title = grown(this.title, 1);
    this.site = grown(this.site, 1);
    this.request = grown(this.request, 1);
    this.offset = grown(this.offset, 1);
    this.duration = grown(this.duration, 1);
  }
}
