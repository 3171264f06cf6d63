const MEMORY_DAYS = 14;
/**
 * Bounds on the estimated locality of demand: at 0 all titles are spread alike over the sites, and at 1 each title is
 * watched at one site.
 */
const [MIN_LOCAL, MAX_LOCAL] = [0.01, 0.9];

/**
 * Estimates each VHO's share of a title's viewings. A Dirichlet prior shrinks the shares of a rarely watched title
 * towards those of all viewings.
 */
export class RegionalPopularity {
  /** Decayed viewing counts, by title and then VHO. */
  private readonly counts: Float32Array;
  private readonly totals: Float64Array;
  private readonly usual: Float64Array;
  /** The strength of the prior, in viewings. */
  private priorViewings = 4;

  constructor(
    titleCount: number,
    private readonly vhoCount: number,
  ) {
    this.counts = new Float32Array(titleCount * vhoCount);
    this.totals = new Float64Array(titleCount);
    this.usual = new Float64Array(vhoCount).fill(1 / vhoCount);
  }

  record(title: number, vho: number): void {
    this.counts[title * this.vhoCount + vho]++;
    this.totals[title]++;
  }

  shareOf(title: number, vho: number): number {
    const { priorViewings } = this;
    const own = this.counts[title * this.vhoCount + vho];
    return (own + priorViewings * this.usual[vho]) / (this.totals[title] + priorViewings);
  }

  /** Decays the counts by `days`, and fits the prior to them by the method of moments. */
  refit(titles: readonly number[], days: number): void {
    const { counts, totals, usual, vhoCount } = this;
    const kept = Math.exp(-days / MEMORY_DAYS);
    usual.fill(1);
    let [agreement, judged] = [0, 0];
    for (const title of titles) {
      const total = (totals[title] *= kept);
      let squares = 0;
      for (let vho = 0; vho < vhoCount; vho++) {
        const count = (counts[title * vhoCount + vho] *= kept);
        usual[vho] += count;
        squares += count * count;
      }
      if (total < 2) continue;
      agreement += (squares - total) / (total * (total - 1));
      judged++;
    }
    const all = usual.reduce((sum, count) => sum + count);
    for (let vho = 0; vho < vhoCount; vho++) usual[vho] /= all;
    // Under a Dirichlet prior, two viewings of a title share a site with probability chance + (1 - chance) / (prior +
    // 1).
    const chance = usual.reduce((sum, share) => sum + share * share, 0);
    if (judged === 0 || chance === 1) return;
    const local = (agreement / judged - chance) / (1 - chance);
    this.priorViewings = 1 / Math.min(MAX_LOCAL, Math.max(MIN_LOCAL, local)) - 1;
  }
}
