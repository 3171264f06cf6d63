/** Ages are counted in this many steps. The last step stands for every greater age too. */
export const AGE_STEPS = 20_000;
/** The weight that the counts keep at each update. */
const DECAY = 0.9;

/**
 * The hit density of one class of units, by age. A unit's lifetime begins at a read, and ends with a hit or an
 * eviction. Of the lifetimes that reached an age,
 *
 *   hit density = those that ended with a hit / the steps that they lasted from that age on
 *
 * where the step in which a lifetime ends counts as a whole one.
 */
export class HitDensity {
  private hits = new Float64Array(AGE_STEPS);
  private lifetimes = new Float64Array(AGE_STEPS);
  /** Undefined until the first update. */
  private densities?: Float64Array;
  /** No lifetime has ended at a greater age. It keeps frequent updates cheap. */
  private oldest = 0;

  /** @param prior Until the first update, the density is `prior` / (age + 1). */
  constructor(private readonly prior: number) {}

  at(age: number): number {
    return this.densities ? this.densities[age] : this.prior / (age + 1);
  }

  recordLifetime(age: number, isHit: boolean): void {
    this.lifetimes[age]++;
    if (isHit) this.hits[age]++;
    if (age > this.oldest) this.oldest = age;
  }

  /** Computes the densities from the counts, and then decays the counts. */
  update(): void {
    const densities = (this.densities ??= new Float64Array(AGE_STEPS));
    let [hits, survivors, remainingSteps] = [0, 0, 0];
    for (let age = this.oldest; age >= 0; age--) {
      hits += this.hits[age];
      survivors += this.lifetimes[age];
      remainingSteps += survivors;
      densities[age] = hits > 0 ? hits / remainingSteps : 0;
      this.hits[age] *= DECAY;
      this.lifetimes[age] *= DECAY;
    }
  }

  /** Converts the counts to steps that are `factor` times as long, a power of two. `update` must follow. */
  rescale(factor: number): void {
    const parts = Math.max(1, 1 / factor);
    const convert = (counts: Float64Array): Float64Array<ArrayBuffer> => {
      const converted = new Float64Array(AGE_STEPS);
      for (let age = 0; age <= this.oldest; age++) {
        if (counts[age] === 0) continue;
        const first = Math.floor(age / factor);
        for (let part = 0; part < parts; part++)
          converted[Math.min(first + part, AGE_STEPS - 1)] += counts[age] / parts;
      }
      return converted;
    };
    this.hits = convert(this.hits);
    this.lifetimes = convert(this.lifetimes);
    this.oldest = Math.min(Math.floor(this.oldest / factor) + parts, AGE_STEPS) - 1;
    this.densities?.fill(0);
  }
}
