import { DAY, HOUR, MINUTE } from '../../base/quantity.js';

const MEMORY_HOURS = 7 * 24;
const TOP_SPEED = 4;

/**
 * Time that runs with the demand, so that a quiet night does not make titles look dead. An hour runs at the last
 * hour's viewings over the usual hour's, which needs only one count from each site an hour.
 */
export class DemandClock {
  days = 0;
  /** Since day 0 began, by the ordinary clock. */
  hour = 0;
  private minute = 0;
  private speed = 1;
  private viewings = 0;
  private pastViewings = 0;
  private pastHours = 0;

  /** Counts a viewing. True when that moved the clock, which it does by whole minutes. */
  tick(now: number): boolean {
    const minute = Math.floor(now / MINUTE);
    const moves = minute > this.minute;
    if (moves) {
      this.days += (Math.min(HOUR, (minute - this.minute) * MINUTE) * this.speed) / DAY;
      this.minute = minute;
      const hour = Math.floor(now / HOUR);
      if (hour > this.hour && this.viewings > 0) this.setSpeed(hour - this.hour);
      this.hour = hour;
    }
    this.viewings++;
    return moves;
  }

  private setSpeed(hours: number): void {
    const kept = Math.exp(-hours / MEMORY_HOURS);
    this.pastViewings = this.pastViewings * kept + this.viewings;
    this.pastHours = this.pastHours * kept + hours;
    this.speed = Math.min(TOP_SPEED, this.viewings / hours / (this.pastViewings / this.pastHours));
    this.viewings = 0;
  }
}
