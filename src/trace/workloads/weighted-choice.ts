/** Draws indexes in proportion to weights that change now and then, in constant expected time (Chen's guide table). */
export class WeightedChoice {
  private readonly cumulative: Float64Array;
  /** Where the search begins, for each equal slice of the total weight. */
  private readonly guide: Uint32Array;
  private total = 0;

  constructor(size: number) {
    this.cumulative = new Float64Array(size);
    this.guide = new Uint32Array(size);
  }

  /** At least one weight must be above 0. */
  setWeights(weights: Float64Array): void {
    const { cumulative, guide } = this;
    let total = 0;
    for (let index = 0; index < cumulative.length; index++) cumulative[index] = total += weights[index];
    this.total = total;
    const sliceWeight = total / guide.length;
    for (let slice = 0, index = 0; slice < guide.length; slice++) {
      while (cumulative[index] <= slice * sliceWeight) index++;
      guide[slice] = index;
    }
  }

  /** Maps a uniform draw from [0, 1) to an index. */
  pick(draw: number): number {
    const { cumulative, guide } = this;
    const target = draw * this.total;
    let index = guide[Math.floor(draw * guide.length)];
    while (cumulative[index] <= target) index++;
    return index;
  }
}
