import { DemandHistory } from '../forecast/demand-history.js';
import { MINUTES_PER_DAY, SETTLING_MINUTES, totalWeight } from '../../model/forecast-weights.js';

/**
 * NAC's forecast of each unit's requests over a horizon that begins with the current minute. It is scaled by the ratio
 * of observed to forecast requests in the epoch's completed minutes, so it changes only once a minute (section 6.1).
 * The sums slide a minute at a time, so the cost grows with the requests and not the library.
 *
 * The paper leaves the ratio undefined where nothing was forecast. With `followsNewTitles`, the observed rate is then
 * taken to continue. That rule is this project's own.
 */
export class DemandForecast {
  private readonly history = new DemandHistory();
  /**
   * By unit: the weighted requests forecast over the horizon or, early in an epoch, over its first SETTLING_MINUTES.
   */
  private readonly ahead: Float64Array;
  /** By unit: the observed and the weighted forecast requests in the epoch, before the current minute. */
  private readonly observed: Uint32Array;
  private readonly expected: Float64Array;
  /** The units requested in the current minute, which are not yet in `observed`. */
  private readonly uncounted: number[] = [];
  private minute = -Infinity;
  private elapsedMinutes = 0;
  private settling = true;
  private weight = 1;

  constructor(
    unitCount: number,
    private readonly epochMinutes: number,
    private readonly horizonMinutes: number,
    private readonly followsNewTitles: boolean,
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
    while (this.uncounted.length > 0) this.observed[this.uncounted.pop()!]++;
    if (this.minute < epochStart) this.beginEpoch(epochStart, minute);
    const last = this.minute;
    history.addForecast(this.expected, minute, last, minute);
    if (!this.settling) {
      history.addForecast(ahead, minute, last, minute, -1);
      history.addForecast(ahead, minute, last + horizonMinutes, minute + horizonMinutes);
    } else if (minute >= epochStart + SETTLING_MINUTES) {
      this.settling = false;
      history.addForecast(ahead.fill(0), minute, minute, minute + horizonMinutes);
    }
    this.minute = minute;
    this.elapsedMinutes = minute - epochStart;
    return true;
  }

  record(unit: number): void {
    this.uncounted.push(unit);
    this.history.record(this.minute, unit);
  }

  /** A fast test of whether `requestsOf` would return 0. */
  expectsNone(unit: number): boolean {
    if (this.expected[unit] > 0)
      return this.ahead[unit] === 0 || (this.observed[unit] === 0 && !this.settling);
    return this.ahead[unit] === 0 && !this.isUnforeseen(unit);
  }

  requestsOf(unit: number): number {
    if (this.isUnforeseen(unit))
      return (this.observed[unit] * this.horizonMinutes) / Math.max(SETTLING_MINUTES, this.elapsedMinutes);
    const ahead = this.ahead[unit];
    if (this.settling) return (ahead * this.horizonMinutes) / (SETTLING_MINUTES * this.weight);
    const expected = this.expected[unit];
    return expected > 0 ? (ahead * this.observed[unit]) / expected : ahead / this.weight;
  }

  private isUnforeseen(unit: number): boolean {
    return this.followsNewTitles && this.expected[unit] === 0 && this.observed[unit] > 0;
  }

  private beginEpoch(epochStart: number, minute: number): void {
    this.observed.fill(0);
    this.expected.fill(0);
    this.history.addForecast(this.ahead.fill(0), minute, epochStart, epochStart + SETTLING_MINUTES);
    this.weight = totalWeight(Math.floor(minute / MINUTES_PER_DAY));
    this.minute = epochStart;
    this.settling = true;
  }
}
