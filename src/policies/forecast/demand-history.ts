import { DAY_WEIGHTS, daysOfHistory, MINUTES_PER_DAY } from './weights.js';

const KEPT_MINUTES = (DAY_WEIGHTS.length + 1) * MINUTES_PER_DAY;

/** One site's requests of the last week, as a list of units for each minute, so that memory follows requests. */
export class DemandHistory {
  private readonly minutes = new Map<number, Uint32Array>();
  private openMinute = 0;
  private open: number[] = [];

  record(minute: number, unit: number): void {
    if (minute !== this.openMinute) this.moveTo(minute);
    this.open.push(unit);
  }

  /**
   * Adds to `sums`, by unit, the requests that a forecast made in minute `now` expects in the minutes `from` to
   * `to` (exclusive, at most a day ahead), times the day's `totalWeight`. A `sign` of -1 takes them off again.
   */
  addForecast(sums: Float64Array, now: number, from: number, to: number, sign = 1): void {
    if (now !== this.openMinute) this.moveTo(now);
    for (let back = daysOfHistory(Math.floor(now / MINUTES_PER_DAY)); back > 0; back--) {
      const weight = sign * DAY_WEIGHTS[back - 1];
      for (let minute = from; minute < to; minute++) {
        const units = this.minutes.get(minute - back * MINUTES_PER_DAY);
        if (units) for (let index = 0; index < units.length; index++) sums[units[index]] += weight;
      }
    }
  }

  private moveTo(minute: number): void {
    if (this.open.length > 0) this.minutes.set(this.openMinute, new Uint32Array(this.open));
    if (Math.floor(minute / MINUTES_PER_DAY) > Math.floor(this.openMinute / MINUTES_PER_DAY)) {
      for (const old of this.minutes.keys()) if (old < minute - KEPT_MINUTES) this.minutes.delete(old);
    }
    this.open = [];
    this.openMinute = minute;
  }
}
