import { grown } from '../../base/columns.js';
import { DAY_WEIGHTS, daysOfHistory, MINUTES_PER_DAY } from '../../model/forecast-weights.js';

/** The units requested on one day, in order. Minutes count from its midnight. */
class DayLog {
  private units = new Uint32Array(16);
  private count = 0;
  /** Where each minute begins in `units`, up to that of the latest request. */
  private readonly starts: number[] = [];

  record(minute: number, unit: number): void {
    while (this.starts.length <= minute) this.starts.push(this.count);
    if (this.count === this.units.length) this.units = grown(this.units, 0);
    this.units[this.count++] = unit;
  }

  close(): void {
    this.units = this.units.slice(0, this.count);
  }

  addTo(sums: Float64Array, from: number, to: number, weight: number): void {
    const { units } = this;
    const end = this.startOf(to);
    for (let index = this.startOf(from); index < end; index++) sums[units[index]] += weight;
  }

  /** As `addTo`, for only the units whose entry in `depths` is at least `back`. */
  addWithin(sums: Float64Array, from: number, to: number, back: number, depths: Uint8Array): void {
    const end = this.startOf(to);
    for (let index = this.startOf(from); index < end; index++) {
      const unit = this.units[index];
      if (depths[unit] >= back) sums[unit] += DAY_WEIGHTS[back - 1];
    }
  }

  private startOf(minute: number): number {
    return minute < this.starts.length ? this.starts[minute] : this.count;
  }
}

/**
 * One site's requests of the last week, as a list for each day, so that memory grows with the requests and not the
 * library.
 */
export class DemandHistory {
  private readonly days = new Map<number, DayLog>();
  private today = new DayLog();
  private midnight = -Infinity;

  record(minute: number, unit: number): void {
    if (minute >= this.midnight + MINUTES_PER_DAY) this.beginDay(Math.floor(minute / MINUTES_PER_DAY));
    this.today.record(minute - this.midnight, unit);
  }

  /**
   * Adds to `sums`, by unit, the requests forecast for the minutes `from` to `to` (exclusive, at most a day ahead),
   * multiplied by the day's `totalWeight`. `now` is the minute in which the forecast is made. A `sign` of -1 subtracts
   * them.
   */
  addForecast(sums: Float64Array, now: number, from: number, to: number, sign = 1): void {
    const depth = daysOfHistory(Math.floor(now / MINUTES_PER_DAY));
    for (let day = Math.floor(from / MINUTES_PER_DAY); day * MINUTES_PER_DAY < to; day++) {
      const midnight = day * MINUTES_PER_DAY;
      const first = Math.max(0, from - midnight);
      for (let back = 1; back <= depth; back++) {
        this.days.get(day - back)?.addTo(sums, first, to - midnight, sign * DAY_WEIGHTS[back - 1]);
      }
    }
  }

  /**
   * Adds to `sums` the weighted requests forecast for `minutes` from `now`, at most a day. Each unit's
   * forecast looks back only as many days as its entry in `depths`.
   */
  addForecastWithin(sums: Float64Array, now: number, minutes: number, depths: Uint8Array): void {
    const [day, from] = [Math.floor(now / MINUTES_PER_DAY), now % MINUTES_PER_DAY];
    const to = from + minutes;
    for (let back = 1; back <= daysOfHistory(day); back++) {
      this.days.get(day - back)?.addWithin(sums, from, to, back, depths);
      if (to > MINUTES_PER_DAY)
        this.days.get(day - back + 1)?.addWithin(sums, 0, to - MINUTES_PER_DAY, back, depths);
    }
  }

  private beginDay(day: number): void {
    for (const old of this.days.keys()) if (old < day - DAY_WEIGHTS.length) this.days.delete(old);
    this.today.close();
    this.days.set(day, (this.today = new DayLog()));
    this.midnight = day * MINUTES_PER_DAY;
  }
}
