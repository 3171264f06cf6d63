import { lowerBound } from '../../base/search.js';
import type { Units } from '../../site/units.js';

const NOBODY: readonly number[] = [];

/** Where the viewers of one site are. Those in the same unit are alike, so none has a name. */
export class Audience {
  /** By title: the unit that each viewer is in, rising. */
  private readonly positions: (number[] | undefined)[];

  constructor(private readonly units: Units) {
    this.positions = Array.from(units.pace, () => undefined);
  }

  join(unit: number): void {
    const positions = (this.positions[this.units.title[unit]] ??= []);
    positions.splice(lowerBound(positions, unit), 0, unit);
  }

  /** A viewer moves on to the unit from the one before. */
  enter(unit: number): void {
    const positions = this.positions[this.units.title[unit]]!;
    positions[lowerBound(positions, unit) - 1] = unit;
  }

  leave(unit: number): void {
    const positions = this.positions[this.units.title[unit]]!;
    positions.splice(lowerBound(positions, unit), 1);
  }

  /** The viewers who have not yet finished the unit: those in it and those before it. */
  guaranteedHits(unit: number): number {
    return lowerBound(this.positions[this.units.title[unit]] ?? NOBODY, unit + 1);
  }

  /** The first later unit with more guaranteed hits, or else the end of the title. */
  nextRise(unit: number): number {
    const title = this.units.title[unit];
    const positions = this.positions[title] ?? NOBODY;
    const hits = lowerBound(positions, unit + 1);
    return hits < positions.length ? positions[hits] : this.units.first[title + 1];
  }
}
