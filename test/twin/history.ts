const WEIGHTS = [0.25, 0.1, 0.1, 0.1, 0.1, 0.1, 0.25];
const MINUTES_A_DAY = 1440;
const EPOCH_WARM_UP = 30;

/** A metric with one value for every minute since midnight of day 0. */
export class History {
  values = [];

  add(minute, amount) {
    while (this.values.length <= minute) this.values.push(0);
    this.values[minute] += amount;
  }

  /** Summed over minutes `from` up to but not including `to`. */
  observed(from, to) {
    let total = 0;
    for (let minute = from; minute < Math.min(to, this.values.length); minute++) total += this.values[minute];
    return total;
  }

  /** Equation 1, summed likewise, as forecast in minute `now` from the last `days`. */
  forecast(now, from, to, days = Math.floor(now / MINUTES_A_DAY)) {
    const weights = WEIGHTS.slice(0, days);
    const whole = weights.reduce((total, weight) => total + weight, 0);
    return weights.reduce((total, weight, day) => {
      const back = (day + 1) * MINUTES_A_DAY;
      return total + (weight / whole) * this.observed(from - back, to - back);
    }, 0);
  }

  /** Equation 3, summed over `minutes` from `now`. Accuracy is judged on the epoch's completed minutes. */
  scaledForecast(now, minutes, epoch = MINUTES_A_DAY) {
    const start = now - (now % epoch);
    if (now - start < EPOCH_WARM_UP) {
      return (minutes * this.forecast(now, start, start + EPOCH_WARM_UP)) / EPOCH_WARM_UP;
    }
    const expected = this.forecast(now, start, now);
    const accuracy = expected === 0 ? 1 : this.observed(start, now) / expected;
    return accuracy * this.forecast(now, now, now + minutes);
  }
}
