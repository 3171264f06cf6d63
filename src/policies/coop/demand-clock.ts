import { DAY, HOUR, MINUTE } from '../../base/quantity.js';

const MEMORY_HOURS = 7 * 24;
const MAX_SPEED = 4;

/**
 * A clock that runs in proportion to demand, so that titles do not seem to lose popularity overnight. Its speed is the
 * last hour's viewings divided by those of an average hour, which needs only one count per site and hour.
 */
export class DemandClock {
  days = 0;
  /** The hours since day 0 began, in ordinary time. */
  hour = 0;
  private minute = 0;
  private speed = 1;
  private viewings = 0;
  private pastViewings = 0;
  private pastHours = 0;

  /** Counts a viewing. Returns true if the clock advanced, which happens at most once a minute. */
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
    this.speed = Math.min(MAX_SPEED, this.viewings / hours / (this.pastViewings / this.pastHours));
    this.viewings = 0;
  }
}
