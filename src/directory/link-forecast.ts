import type { Clock } from '../base/clock.js';
import { MINUTE } from '../base/quantity.js';
import type { LinkMeter } from '../network/meter.js';
import type { Route } from '../network/route.js';
import {
  DAY_WEIGHTS,
  daysOfHistory,
  MINUTES_PER_DAY,
  SETTLING_MINUTES,
  totalWeight,
} from '../model/forecast-weights.js';

/** A site knows the forecasts of links within this many hops, and assumes that the others are idle. */
const KNOWN_HOPS = 2;
const UNLIMITED_BPS = 1e15;

/**
 * Forecasts the number of simultaneous flows on each link in the current minute. The forecast comes from earlier days,
 * and is scaled by the ratio of observed to forecast flows so far today.
 */
export class LinkForecast {
  private readonly bytesPerMinute: number[];
  /** By day: the mean number of flows, by minute and then link. */
  private readonly history = new Map<number, Float64Array>();
  private readonly flows: Float64Array;
  /** By link: the observed and the forecast flows, summed over today's minutes before `minute`. */
  private readonly observed: Float64Array;
  private readonly expected: Float64Array;
  private minute = -1;
  /** By route: the cached cost, and the minute for which that cost is valid. */
  private readonly costs: number[] = [];
  private readonly costMinutes: number[] = [];

  constructor(
    private readonly clock: Clock,
    capacitiesBps: readonly number[],
  ) {
    this.bytesPerMinute = capacitiesBps.map((bps) => ((bps < Infinity ? bps : UNLIMITED_BPS) / 8) * MINUTE);
    this.flows = new Float64Array(capacitiesBps.length);
    this.observed = new Float64Array(capacitiesBps.length);
    this.expected = new Float64Array(capacitiesBps.length);
  }

  record(since: number, { flowSeconds }: LinkMeter): void {
    const minute = Math.floor(since / MINUTE);
    const day = Math.floor(minute / MINUTES_PER_DAY);
    const links = this.flows.length;
    if (!this.history.has(day)) {
      for (const old of this.history.keys()) if (old < day - DAY_WEIGHTS.length) this.history.delete(old);
      this.history.set(day, new Float64Array(MINUTES_PER_DAY * links));
    }
    // A flow that ends exactly on the minute can trigger a forecast before this reading arrives. Recompute the day's
    // sums.
    if (minute < this.minute) {
      this.minute = -1;
      this.costMinutes.fill(-1);
    }
    const today = this.history.get(day)!;
    const row = (minute % MINUTES_PER_DAY) * links;
    for (let link = 0; link < links; link++) today[row + link] += flowSeconds[link] / MINUTE;
  }

  /** The forecast minutes to send one byte over the route's slowest link, if one more flow joins those forecast. */
  minutesPerByte({ id, links }: Route): number {
    const minute = Math.floor(this.clock.now / MINUTE);
    if (this.costMinutes[id] === minute) return this.costs[id];
    if (minute !== this.minute) this.advance(minute);
    let cost = 0;
    links.forEach((link, hop) => {
      const flows = hop < links.length - KNOWN_HOPS ? 0 : this.flows[link];
      cost = Math.max(cost, (flows + 1) / this.bytesPerMinute[link]);
    });
    while (this.costs.length <= id) this.costMinutes[this.costs.push(0) - 1] = -1;
    this.costMinutes[id] = minute;
    return (this.costs[id] = cost);
  }

  private advance(minute: number): void {
    const { flows, observed, expected } = this;
    const day = Math.floor(minute / MINUTES_PER_DAY);
    const midnight = day * MINUTES_PER_DAY;
    if (this.minute < midnight) {
      observed.fill(0);
      expected.fill(0);
    }
    const [from, to] = [Math.max(0, this.minute - midnight), minute - midnight];
    this.add(observed, day, from, to, 1);
    this.addForecast(expected, day, from, to);
    this.minute = minute;

    const settling = to < SETTLING_MINUTES;
    this.addForecast(flows.fill(0), day, settling ? 0 : to, settling ? SETTLING_MINUTES : to + 1);
    for (let link = 0; link < flows.length; link++) {
      if (settling) flows[link] /= SETTLING_MINUTES;
      else if (expected[link] > 0) flows[link] *= observed[link] / expected[link];
    }
  }

  private addForecast(sums: Float64Array, day: number, from: number, to: number): void {
    const total = totalWeight(day);
    for (let back = 1; back <= daysOfHistory(day); back++) {
      this.add(sums, day - back, from, to, DAY_WEIGHTS[back - 1] / total);
    }
  }

  private add(sums: Float64Array, day: number, from: number, to: number, weight: number): void {
    const flows = this.history.get(day);
    if (!flows) return;
    for (let row = from * sums.length; row < to * sums.length; row += sums.length) {
      for (let link = 0; link < sums.length; link++) sums[link] += weight * flows[row + link];
    }
  }
}
