import type { Read } from '../model/observer.js';
import type { Stream, TransferReader } from './flows.js';

/** A read whose bytes are still on their way. */
export class PendingRead implements Read {
  readonly viewing: number;
  readonly request: number;
  readonly site: number;
  readonly askedAt: number;
  readonly weight: number;
  readonly unit: number;
  readonly chunk: number;
  readonly from: number;
  readonly to: number;
  readonly bytesPerSecond: number;
  readonly until: number;
  /** The stream or reader that brings the bytes, and the end of the byte range being waited for. */
  carrier!: Stream | TransferReader;
  awaitedTo: number;
  /** The read's index in its site's list. */
  slot = 0;

  constructor(
    read: Read,
    readonly madeAt: number,
    readonly isMiss: boolean,
  ) {
    this.viewing = read.viewing;
    this.request = read.request;
    this.site = read.site;
    this.askedAt = read.askedAt;
    this.weight = read.weight;
    this.unit = read.unit;
    this.chunk = read.chunk;
    this.from = read.from;
    this.to = this.awaitedTo = read.to;
    this.bytesPerSecond = read.bytesPerSecond;
    this.until = read.until;
  }
}

/** The pending reads of each site, in no order. */
export class PendingReads {
  private readonly bySite: PendingRead[][];

  constructor(siteCount: number) {
    this.bySite = Array.from({ length: siteCount }, () => []);
  }

  at(site: number): readonly PendingRead[] {
    return this.bySite[site];
  }

  add(read: PendingRead): void {
    read.slot = this.bySite[read.site].push(read) - 1;
  }

  delete(read: PendingRead): void {
    const reads = this.bySite[read.site];
    const last = reads.pop()!;
    if (last !== read) reads[(last.slot = read.slot)] = last;
  }
}
