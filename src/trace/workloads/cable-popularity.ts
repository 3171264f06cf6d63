import { DAY, HOUR } from '../../base/quantity.js';
import type { Random } from '../../base/random.js';

/** Zipf's law with an exponential cut-off: weight = rank ^ -SKEW x exp(-CUTOFF x rank / titles). */
const SKEW = 0.42;
const CUTOFF = 3.7;

/** How often interest in a fading title halves between its release and its withdrawal. */
const HALVINGS = 3;

/** Steps that spread any run of ranks evenly over [0, 1), so that no day gets all the hits or none. */
const FADE_STEP = (Math.sqrt(5) - 1) / 2;
const RELEASE_STEP = Math.SQRT2 - 1;

interface PopularitySettings {
  readonly titles: number;
  readonly days: number;
  readonly churn: number;
  /** Seconds. */
  readonly lifetime: number;
}

/** Each title's share of demand, hour by hour. A title's index is its rank. */
export class Popularity {
  private readonly byRank: Float64Array;
  private readonly current: Float64Array;
  private readonly fading: Uint32Array;
  /** For each of `fading`; below 0 for a title that is already out when the trace begins. */
  private readonly releaseHour: Int32Array;
  /** A fading title's factor in each hour of its life. */
  private readonly byAge: Float64Array;

  constructor({ titles, days, churn, lifetime }: PopularitySettings, random: Random) {
    this.byRank = Float64Array.from(
      { length: titles },
      (_, title) => (title + 1) ** -SKEW * Math.exp((-CUTOFF * title) / titles),
    );
    this.current = this.byRank.slice();
    // Raising churn only adds to the titles that fade, and the top title is the last to join them.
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

    // Averaged over release dates the factor is 1: fading moves a title's demand in time and adds none.
    const decay = Float64Array.from({ length: lifeHours }, (_, age) => 2 ** ((-HALVINGS * age) / lifeHours));
    const scale = releaseHours / decay.reduce((sum, factor) => sum + factor, 0);
    this.byAge = decay.map((factor) => factor * scale);
  }

  /** Weights in an hour counted from the start of the trace. The next call overwrites them. */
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
    // A tiny library in which everything fades can be empty for a while, and its viewers still come.
    return onOffer > 0 ? current : byRank;
  }
}
