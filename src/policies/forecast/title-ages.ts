import { DAY, HOUR, MINUTE } from '../../base/quantity.js';
import { daysOfHistory, totalWeight } from '../../model/forecast-weights.js';
import type { Units } from '../../model/units.js';
import type { DemandHistory } from './demand-history.js';

/** A new title's rate is measured over at least this long, so that one early request does not pass for a rush. */
const MIN_AGE_SECONDS = HOUR;

/**
 * When each title was first and last requested at any site, and the forecast for SPA that follows from those times.
 * The forecast is this project's own: the paper's treats the days before a title's release as days without demand.
 */
export class TitleAges {
  private readonly firstRequest: Float64Array;
  private readonly lastRequest: Float64Array;

  constructor(private readonly units: Units) {
    this.firstRequest = new Float64Array(units.bytesPerSecond.length).fill(Infinity);
    this.lastRequest = new Float64Array(units.bytesPerSecond.length).fill(-Infinity);
  }

  /** Records a read, and returns whether it is the title's first. */
  record(title: number, now: number): boolean {
    const isFirst = this.firstRequest[title] === Infinity;
    if (isFirst) this.firstRequest[title] = now;
    this.lastRequest[title] = now;
    return isFirst;
  }

  /**
   * Sets `requests`, by unit, to one site's forecast for the epoch that begins `now`:
   *
   * - 0 for a title that no site has requested in the last day;
   * - for a title under a day old, the site's rate so far, from `readCounts`;
   * - otherwise the weighted mean of the whole days for which the title has existed.
   */
  forecast(
    requests: Float64Array,
    now: number,
    epochMinutes: number,
    history: DemandHistory,
    readCounts: Uint32Array,
  ): void {
    const { first } = this.units;
    const depths = new Uint8Array(requests.length);
    const active = [...this.lastRequest.keys()].filter((title) => now - this.lastRequest[title] <= DAY);
    const ageOf = (title: number): number => now - this.firstRequest[title];
    for (const title of active)
      depths.fill(daysOfHistory(Math.floor(ageOf(title) / DAY)), first[title], first[title + 1]);
    history.addForecastWithin(requests.fill(0), Math.floor(now / MINUTE), epochMinutes, depths);
    for (const title of active) {
      const depth = depths[first[title]];
      const weight = totalWeight(depth);
      const seconds = Math.max(ageOf(title), MIN_AGE_SECONDS);
      for (let unit = first[title]; unit < first[title + 1]; unit++)
        requests[unit] =
          depth > 0 ? requests[unit] / weight : (readCounts[unit] * epochMinutes * MINUTE) / seconds;
    }
  }
}
