import { lowerBound } from '../../base/search.js';
import type { Units } from '../../model/units.js';

/**
 * Where the viewers of one site are, kept as each unit's guaranteed hits. Joining and leaving touch the rest of the
 * title, so that moving on, which is far more common, touches one count.
 */
export class Audience {
  /** By unit. They never fall along a title. */
  private readonly hits: Int32Array;

  constructor(private readonly units: Units) {
    this.hits = new Int32Array(units.count);
  }

  join(unit: number): void {
    this.addFrom(unit, 1);
  }

  /** A viewer moves on to the unit from the one before. */
  enter(unit: number): void {
    this.hits[unit - 1]--;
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
    return unit + lowerBound(hits.subarray(unit, end), hits[unit] + 1);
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
