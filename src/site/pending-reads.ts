import type { PendingRead } from './flows.js';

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
