// Predicts a title's viewings a day as a weighted sum of its past rates. Each state of a title has its own weights,
// which are learned online: predictions are saved, and later compared with the actual viewings. The update is
// expectation-maximisation (EM) for a sum of Poisson sources:
//
//   weight = viewings credited to the rate / sum of the rate
//
// where each viewing is credited to the rates in proportion to their terms in the prediction.
import { SPANS, STATES, type TitleRates } from './title-rates.js';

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

export class DemandModel {
  /** The weights, by state and then by time span. */
  private readonly weights = new Float64Array(STATES * SPANS.length).fill(1 / SPANS.length);
  private readonly credited = new Float64Array(this.weights.length);
  private readonly summedRates = new Float64Array(this.weights.length);
  private readonly rates: number[] = [...SPANS];
  /** The saved predictions that have not been scored yet, oldest first. */
  private readonly open: Prediction[] = [];
  private missesNoted = 0;
  private nextSampled = 0;
  private learnedAt = 0;

  constructor(private readonly past: TitleRates) {}

  rateOf(title: number): number {
    return this.predict(this.past.describe(title, this.rates), this.rates);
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
    for (let count = Math.min(past.seen.length, MAX_PREDICTIONS); count > 0; count--) {
      this.nextSampled = (this.nextSampled + 1) % past.seen.length;
      this.savePrediction(past.seen[this.nextSampled]);
    }
  }

  private predict(state: number, rates: readonly number[]): number {
    let sum = 0;
    for (let span = 0; span < SPANS.length; span++)
      sum += this.weights[state * SPANS.length + span] * rates[span];
    return sum;
  }

  private savePrediction(title: number): void {
    const { past } = this;
    const rates: number[] = [...SPANS];
    const state = past.describe(title, rates);
    this.open.push({ title, madeAt: past.now, viewingsBefore: past.totalOf(title), state, rates });
  }

  private score({ title, madeAt, viewingsBefore, state, rates }: Prediction): void {
    const actual = (this.past.totalOf(title) - viewingsBefore) / (this.past.now - madeAt);
    const predicted = this.predict(state, rates);
    if (predicted === 0) return;
    const importance = 1 / (1 + rates.reduce((sum, rate) => sum + rate) / BUSY_RATE);
    for (let span = 0; span < SPANS.length; span++) {
      const term = state * SPANS.length + span;
      this.credited[term] += importance * actual * ((this.weights[term] * rates[span]) / predicted);
      this.summedRates[term] += importance * rates[span];
    }
  }
}
