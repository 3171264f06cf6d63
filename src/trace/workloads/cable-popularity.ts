import { DAY, HOUR } from '../../base/quantity.js';
import type { Random } from '../../base/random.js';
import { lowerBound } from '../../base/search.js';

/** Zipf's law with an exponential cut-off: weight = rank ^ -SKEW x exp(-CUTOFF x rank / titles). */
const SKEW = 0.42;
const CUTOFF = 3.7;

/** The number of times that a fading title's demand halves between its release and its withdrawal. */
const HALVINGS = 3;

/**
 * Irrational steps give low-discrepancy sequences over [0, 1), so that popular titles are spread evenly over the
 * days.
 */
const FADE_STEP = (Math.sqrt(5) - 1) / 2;
const RELEASE_STEP = Math.SQRT2 - 1;

interface PopularitySettings {
  readonly titles: number;
  readonly days: number;
  readonly churn: number;
  /** The seconds for which a fading title is on offer. */
  readonly lifetime: number;
}

/** Each title's share of demand, hour by hour. A title's index is its rank. */
export class Popularity {
  private readonly byRank: Float64Array;
  private readonly current: Float64Array;
  private readonly fading: Uint32Array;
  /** The release hour of each title in `fading`. Negative if the title is released before the trace begins. */
  private readonly releaseHour: Int32Array;
  /** The factor on a fading title's weight in each hour after its release. */
  private readonly byAge: Float64Array;

  constructor({ titles, days, churn, lifetime }: PopularitySettings, random: Random) {
    this.byRank = Float64Array.from(
      { length: titles },
      (_, title) => (title + 1) ** -SKEW * Math.exp((-CUTOFF * title) / titles),
    );
    this.current = this.byRank.slice();
    // Choose the fading titles so that a higher churn only adds to them, and the most popular title is added last.
    const ranks = Uint32Array.from({ length: titles }, (_, title) => title);
    this.fading = ranks.filter((title) => (title * FADE_STEP) % 1 >= 1 - churn);

    // Releases begin a lifetime early, so the first day has titles of every age, like any other.
    const lifeHours = Math.round(lifetime / HOUR);
    const releaseHours = (days * DAY) / HOUR + lifeHours - 1;
    const phase = random();
    this.releaseHour = Int32Array.from(
      this.fading,
      (title) => Math.floor(((phase + title * RELEASE_STEP) % 1) * releaseHours) - (lifeHours - 1),
    );

    // Scale the factor to average 1 over release dates, so that fading shifts a title's demand in time but adds none.
    const decay = Float64Array.from({ length: lifeHours }, (_, age) => 2 ** ((-HALVINGS * age) / lifeHours));
    const scale = releaseHours / decay.reduce((sum, factor) => sum + factor, 0);
    this.byAge = decay.map((factor) => factor * scale);
  }

  /** The hours in which a title is on offer. A steady title is released before any fading one, and stays. */
  offerHours(title: number): { from: number; to: number } {
    const { fading, releaseHour, byAge } = this;
    const index = lowerBound(fading, title);
    if (fading[index] !== title) return { from: -byAge.length, to: Infinity };
    return { from: releaseHour[index], to: releaseHour[index] + byAge.length };
  }

  /** The titles' weights in an hour counted from the start of the trace. The returned array is reused. */
  weightsAt(hour: number): Float64Array {
    const { byRank, current, fading, releaseHour, byAge } = this;
    let onOffer = byRank.length - fading.length;
    for (let index = 0; index < fading.length; index++) {
      const title = fading[index];
      const age = hour - releaseHour[index];
      const isOut = age >= 0 && age < byAge.length;
      current[title] = isOut ? byRank[title] * byAge[age] : 0;
      if (isOut) onOffer++;
    }
    // In a tiny library where every title fades, none may be on offer. Fall back to the weights without fading.
    return onOffer > 0 ? current : byRank;
  }
}
