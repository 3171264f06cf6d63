// Predicts a title's viewings a day as a weighted sum of its past rates and of the audience of the episodes before it.
// Each state of a title has its own weights, which are learned online: predictions are saved, and later compared with
// the actual viewings. The update is expectation-maximisation (EM) for a sum of Poisson sources:
//
//   weight = viewings credited to the rate / sum of the rate
//
// where each viewing is credited to the rates in proportion to their terms in the prediction.
import type { SeriesAudience } from './series-audience.js';
import { SPANS, STATES, type TitleRates } from './title-rates.js';

/** A prediction has a term for each time span, and then one for the series. */
const SERIES = SPANS.length;
const TERMS = SERIES + 1;
const HORIZON_DAYS = 2;
const MEMORY_DAYS = 5;
/** The strength of the prior: a weight's previous value counts as this many viewings. */
const PRIOR_VIEWINGS = 5;
/** Titles whose summed rate is far above this are cached anyway, so they are down-weighted in learning. */
const BUSY_RATE = 20;
/**
 * The most predictions of each kind (after a miss, and sampled) saved between two calls of `learn`. This bounds the
 * memory for any library.
 */
const MAX_PREDICTIONS = 4096;

interface Prediction {
  readonly title: number;
  readonly madeAt: number;
  readonly viewingsBefore: number;
  readonly state: number;
  readonly rates: readonly number[];
}

/** A title's viewings a day are `rate`, plus `seriesWeight` times the rate of its series audience. */
interface Forecast {
  readonly rate: number;
  readonly seriesWeight: number;
}

export class DemandModel {
  /** The weights, by state and then by term. */
  private readonly weights = new Float64Array(STATES * TERMS).fill(1 / SPANS.length);
  private readonly credited = new Float64Array(this.weights.length);
  private readonly summedRates = new Float64Array(this.weights.length);
  private readonly rates: number[] = [...SPANS, 0];
  /** The saved predictions that have not been scored yet, oldest first. */
  private readonly open: Prediction[] = [];
  private missesNoted = 0;
  private nextSampled = 0;
  private learnedAt = 0;

  constructor(
    private readonly past: TitleRates,
    private readonly series?: SeriesAudience,
  ) {}

  forecast(title: number): Forecast {
    const state = this.describe(title, this.rates);
    return {
      rate: this.predict(state, this.rates, SERIES),
      seriesWeight: this.weights[state * TERMS + SERIES],
    };
  }

  /**
   * Saves a prediction at a miss. Admission is decided just after a miss, a state that the periodic samples seldom
   * catch.
   */
  noteMiss(title: number): void {
    if (this.missesNoted++ < MAX_PREDICTIONS) this.savePrediction(title);
  }

  learn(): void {
    const { past, open, weights, credited, summedRates } = this;
    const kept = Math.exp((this.learnedAt - past.now) / MEMORY_DAYS);
    for (let term = 0; term < weights.length; term++) {
      credited[term] *= kept;
      summedRates[term] *= kept;
    }
    const young = open.findIndex(({ madeAt }) => past.now - madeAt < HORIZON_DAYS);
    for (const prediction of open.splice(0, young < 0 ? open.length : young)) this.score(prediction);
    for (let term = 0; term < weights.length; term++)
      weights[term] =
        (credited[term] + PRIOR_VIEWINGS * weights[term]) / (summedRates[term] + PRIOR_VIEWINGS);

    this.learnedAt = past.now;
    this.missesNoted = 0;
    for (let count = Math.min(past.tracked.length, MAX_PREDICTIONS); count > 0; count--) {
      this.nextSampled = (this.nextSampled + 1) % past.tracked.length;
      this.savePrediction(past.tracked[this.nextSampled]);
    }
  }

  /** Writes the title's rate for each term into `rates`, and returns its state. */
  private describe(title: number, rates: number[]): number {
    rates[SERIES] = this.series?.rateOf(title, this.past.now) ?? 0;
    return this.past.describe(title, rates);
  }

  private predict(state: number, rates: readonly number[], terms = TERMS): number {
    let sum = 0;
    for (let term = 0; term < terms; term++) sum += this.weights[state * TERMS + term] * rates[term];
    return sum;
  }

  private savePrediction(title: number): void {
    const { past } = this;
    const rates: number[] = [...SPANS, 0];
    const state = this.describe(title, rates);
    this.open.push({ title, madeAt: past.now, viewingsBefore: past.totalOf(title), state, rates });
  }

  private score({ title, madeAt, viewingsBefore, state, rates }: Prediction): void {
    const actual = (this.past.totalOf(title) - viewingsBefore) / (this.past.now - madeAt);
    const predicted = this.predict(state, rates);
    if (predicted === 0) return;
    const importance = 1 / (1 + rates.reduce((sum, rate) => sum + rate) / BUSY_RATE);
    for (let term = 0; term < TERMS; term++) {
      const index = state * TERMS + term;
      this.credited[index] += importance * actual * ((this.weights[index] * rates[term]) / predicted);
      this.summedRates[index] += importance * rates[term];
    }
  }
}
