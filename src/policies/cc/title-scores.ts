import { IndexedHeap } from '../../base/indexed-heap.js';

/**
 * The parameters A, B and C of Hong et al., all whole numbers. Without `initial`, B follows the cached titles' mean
 * score.
 */
export interface Scoring {
  readonly bonus: number;
  readonly initial: number | undefined;
  readonly limit: number;
}

/**
 * CC's title scores. Each viewing raises its own title's score and lowers all others by 1, within -limit to +limit. A
 * score is stored as the viewing count at which it will reach the floor, so lowering all scores takes no work.
 */
export class TitleScores {
  private viewings = 0;
  /** By title: the viewing count at which its score reaches the floor; 0 for a title that was never viewed. */
  private readonly floorAt: Float64Array;
  private readonly falling = new IndexedHeap();
  private readonly cachedUnits: Uint32Array;
  private cachedTitles = 0;
  /** The number of cached titles whose scores are above the floor, and the sum of their `floorAt`. */
  private cachedFalling = 0;
  private cachedFloorAtSum = 0;

  constructor(
    titleCount: number,
    private readonly scoring: Scoring,
    private readonly reachedFloor: (title: number) => void,
  ) {
    this.floorAt = new Float64Array(titleCount);
    this.cachedUnits = new Uint32Array(titleCount);
  }

  /**
   * A whole number that orders titles as their scores do. It decreases only when the score reaches the floor, and is
   * then 0.
   */
  orderKey(title: number): number {
    return this.floorAt[title] > this.viewings ? this.floorAt[title] : 0;
  }

  viewed(title: number): void {
    const { floorAt, falling, scoring } = this;
    const earned =
      floorAt[title] === 0
        ? (scoring.initial ?? Math.max(scoring.bonus, this.meanCachedScore()))
        : Math.max(0, floorAt[title] - this.viewings) - scoring.limit + scoring.bonus;
    if (falling.has(title)) this.tally(title, -1);
    floorAt[title] = ++this.viewings + scoring.limit + Math.min(earned, scoring.limit);
    falling.set(title, floorAt[title], 0);
    this.tally(title, 1);

    while (falling.topKey <= this.viewings) {
      const fallen = falling.top;
      falling.delete(fallen);
      this.tally(fallen, -1);
      this.reachedFloor(fallen);
    }
  }

  unitAdmitted(title: number): void {
    if (++this.cachedUnits[title] > 1) return;
    this.cachedTitles++;
    if (this.falling.has(title)) this.tally(title, 1);
  }

  unitEvicted(title: number): void {
    if (this.cachedUnits[title] === 1) {
      this.cachedTitles--;
      if (this.falling.has(title)) this.tally(title, -1);
    }
    this.cachedUnits[title]--;
  }

  /** Adds a title above the floor to the sums (or removes it, with sign -1), if the title is cached. */
  private tally(title: number, sign: 1 | -1): void {
    if (this.cachedUnits[title] === 0) return;
    this.cachedFalling += sign;
    this.cachedFloorAtSum += sign * this.floorAt[title];
  }

  /** The mean score of the cached titles, rounded down so that scores stay whole and ties stay exact. */
  private meanCachedScore(): number {
    const aboveFloor = this.cachedFloorAtSum - this.cachedFalling * this.viewings;
    return Math.floor(aboveFloor / Math.max(1, this.cachedTitles)) - this.scoring.limit;
  }
}
