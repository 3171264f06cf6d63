import { DemandHistory } from '../forecast/demand-history.js';
import { MINUTES_PER_DAY, SETTLING_MINUTES, totalWeight } from '../../model/forecast-weights.js';

/**
 * NAC's forecast of each unit's requests over a horizon that begins with the current minute, scaled by how the
 * epoch has gone so far. The sums slide a minute at a time, so the cost follows requests and not the library.
 */
export class DemandForecast {
  private readonly history = new DemandHistory();
  /** Weighted requests expected over the horizon; while the epoch settles, over the settling minutes. */
  private readonly ahead: Float64Array;
  /** Since the epoch began, the current minute included. `expected` is weighted. */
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

  /** Says whether the minute is new, and with it every forecast. */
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

  /** Whether `requestsOf` is 0, without its arithmetic. */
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
