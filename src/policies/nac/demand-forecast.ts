import { DemandHistory } from '../forecast/demand-history.js';
import { MINUTES_PER_DAY, SETTLING_MINUTES, totalWeight } from '../../model/forecast-weights.js';

/**
 * NAC's forecast of each unit's requests over a horizon that begins with the current minute. It is scaled by the ratio
 * of observed to forecast requests so far in the epoch. The sums slide a minute at a time, so the cost grows with the
 * requests and not the library.
 */
export class DemandForecast {
  private readonly history = new DemandHistory();
  /**
   * By unit: the weighted requests forecast over the horizon or, early in an epoch, over its first SETTLING_MINUTES.
   */
  private readonly ahead: Float64Array;
  /** By unit: the observed and the weighted forecast requests since the epoch began, including the current minute. */
  private readonly observed: Uint32Array;
  private readonly expected: Float64Array;
  private minute = -Infinity;
  private settling = true;
  private weight = 1;

  constructor(
    unitCount: number,
    private readonly epochMinutes: number,
    private readonly horizonMinutes: number,
  ) {
    this.ahead = new Float64Array(unitCount);
    this.observed = new Uint32Array(unitCount);
    this.expected = new Float64Array(unitCount);
  }

  /** Moves the forecast to `minute`. Returns true if the minute is new, in which case any forecast may have changed. */
  advance(minute: number): boolean {
    if (minute === this.minute) return false;
    const { history, ahead, horizonMinutes } = this;
    const epochStart = minute - (minute % this.epochMinutes);
    if (this.minute < epochStart) this.beginEpoch(epochStart, minute);
    const last = this.minute;
    history.addForecast(this.expected, minute, last + 1, minute + 1);
    if (!this.settling) {
      history.addForecast(ahead, minute, last, minute, -1);
      history.addForecast(ahead, minute, last + horizonMinutes, minute + horizonMinutes);
    } else if (minute >= epochStart + SETTLING_MINUTES) {
      this.settling = false;
      history.addForecast(ahead.fill(0), minute, minute, minute + horizonMinutes);
    }
    this.minute = minute;
    return true;
  }

  record(unit: number): void {
    this.observed[unit]++;
    this.history.record(this.minute, unit);
  }

  /** A fast test of whether `requestsOf` would return 0. */
  expectsNone(unit: number): boolean {
    return this.ahead[unit] === 0 || (this.observed[unit] === 0 && this.expected[unit] > 0 && !this.settling);
  }

  requestsOf(unit: number): number {
    const ahead = this.ahead[unit];
    if (this.settling) return (ahead * this.horizonMinutes) / (SETTLING_MINUTES * this.weight);
    const expected = this.expected[unit];
    return expected > 0 ? (ahead * this.observed[unit]) / expected : ahead / this.weight;
  }

  private beginEpoch(epochStart: number, minute: number): void {
    this.observed.fill(0);
    this.expected.fill(0);
    this.history.addForecast(this.ahead.fill(0), minute, epochStart, epochStart + SETTLING_MINUTES);
    this.weight = totalWeight(Math.floor(minute / MINUTES_PER_DAY));
    this.minute = epochStart - 1;
    this.settling = true;
  }
}
