import { lowerBound } from '../../base/search.js';
import type { Units } from '../../model/units.js';

/**
 * Counts each unit's guaranteed hits at one site: the current viewers who have yet to finish the unit. Joining and
 * leaving update the rest of the title, so that moving to the next unit, which is far more common, updates one count.
 */
export class Audience {
  /** The guaranteed hits by unit. They are non-decreasing along a title. */
  readonly hits: Int32Array;
  /** True when the next read is a new viewer's first, and so is not a move from the previous unit. */
  private joining = false;

  constructor(private readonly units: Units) {
    this.hits = new Int32Array(units.count);
  }

  join(unit: number): void {
    this.addFrom(unit, 1);
    this.joining = true;
  }

  /** A viewer reads the unit. Returns true if the viewer has moved on from the unit before. */
  read(unit: number): boolean {
    const hasMoved = !this.joining;
    if (hasMoved) this.hits[unit - 1]--;
    this.joining = false;
    return hasMoved;
  }

  leave(unit: number): void {
    this.addFrom(unit, -1);
  }

  /** The viewers who have not yet finished the unit: those in it and those before it. */
  guaranteedHits(unit: number): number {
    return this.hits[unit];
  }

  /** The first later unit with more guaranteed hits, or else the end of the title. */
  nextRise(unit: number): number {
    const { hits } = this;
    const end = this.endOf(unit);
    if (hits[end - 1] === hits[unit]) return end;
    return lowerBound(hits, hits[unit] + 1, end, unit);
  }

  private addFrom(unit: number, change: number): void {
    const { hits } = this;
    const end = this.endOf(unit);
    for (let later = unit; later < end; later++) hits[later] += change;
  }

  private endOf(unit: number): number {
    return this.units.first[this.units.title[unit] + 1];
  }
}
