import type { Units } from '../../model/units.js';
import type { Peers } from '../policy.js';
import { DemandClock } from './demand-clock.js';
import { DemandModel } from './demand-model.js';
import type { LinkCosts } from './link-costs.js';
import { RegionalPopularity } from './regional-popularity.js';
import { RetentionCurve } from './retention-curve.js';
import { SeriesAudience } from './series-audience.js';
import { TitleRates } from './title-rates.js';

/** The estimates are refitted this often, or up to a day apart if it takes that long to see REFIT_VIEWINGS. */
const REFIT_HOURS = 3;
const REFIT_VIEWINGS = 500;

/**
 * The demand statistics that all VHOs share. A title's counts are stored at its pointer VHO, so each update or read
 * costs directory messages.
 */
export class PooledDemand {
  /** Counts the refits, after each of which any utility may have decreased. */
  version = 0;
  /** The time of the first viewing. */
  startedAt = Infinity;
  readonly watched: RetentionCurve;
  private readonly clock = new DemandClock();
  private readonly past: TitleRates;
  private readonly series?: SeriesAudience;
  private readonly model: DemandModel;
  private readonly popularity: RegionalPopularity;
  private refitHour = 0;
  private viewingsSinceRefit = 0;
  /** By title: the cached forecast, valid until the title's counts change or the demand clock next advances. */
  private readonly rates: Float64Array;
  private readonly seriesWeights: Float64Array;
  private readonly forecastAt: Int32Array;
  private moves = 0;

  constructor(
    private readonly units: Units,
    private readonly peers: Peers,
    private readonly costs: LinkCosts,
  ) {
    const titleCount = units.bytesPerSecond.length;
    this.watched = new RetentionCurve(units);
    this.past = new TitleRates(titleCount);
    this.series = units.titles.series && new SeriesAudience(units.titles, peers.vhos.length);
    this.model = new DemandModel(this.past, this.series);
    this.popularity = new RegionalPopularity(titleCount, peers.vhos.length);
    this.rates = new Float64Array(titleCount);
    this.seriesWeights = new Float64Array(titleCount);
    this.forecastAt = new Int32Array(titleCount).fill(-1);
  }

  /** Records the start of a viewing. `vho` is an index into `peers.vhos`. */
  viewingBegan(now: number, vho: number, unit: number): void {
    const { clock, peers, past, series } = this;
    const { hour } = clock;
    if (clock.tick(now)) {
      past.advanceTo(clock.days);
      this.moves++;
    }
    if (clock.hour > hour) this.exchangeTotals(unit);
    this.startedAt = Math.min(this.startedAt, now);
    this.viewingsSinceRefit++;
    const title = this.units.title[unit];
    peers.directory.report(peers.vhos[vho], unit);
    past.record(title);
    this.forecastAt[title] = -1;
    this.popularity.record(title, vho);
    if (!series) return;
    for (const episode of series.record(title, vho, past.now)) {
      peers.directory.report(peers.vhos[vho], this.units.first[episode]);
      past.track(episode);
      this.forecastAt[episode] = -1;
    }
  }

  /**
   * The link cost a day that each byte of a copy at the VHO saves, given the other copies. Other sites count only if
   * they watch the title less than this one. Otherwise the first site to store a title would keep it for its
   * neighbours, although the copy would save more at the neighbour that watches it most.
   */
  utilityOf(vho: number, unit: number, receiver: number): number {
    const { popularity, series } = this;
    const { vhos } = this.peers;
    const title = this.units.title[unit];
    this.updateForecast(title);
    const ownShare = popularity.shareOf(title, vho);
    let sum = 0;
    for (let client = 0; client < vhos.length; client++) {
      const share = popularity.shareOf(title, client);
      if (client !== vho && share >= ownShare) continue;
      const fromSeries = series ? this.seriesWeights[title] * series.rateAt(title, client) : 0;
      sum +=
        (this.rates[title] * share + fromSeries) * this.costs.saved(vhos[vho], vhos[client], unit, receiver);
    }
    return this.watched.share[unit] * sum;
  }

  /** The titles that have been viewed or are expected to be, by descending forecast. */
  titlesByDemand(): number[] {
    const { past, series } = this;
    const rated = past.tracked.map((title) => {
      this.updateForecast(title);
      const fromSeries = series ? this.seriesWeights[title] * series.rateOf(title, past.now) : 0;
      return { title, rate: this.rates[title] + fromSeries };
    });
    return rated.sort((a, b) => b.rate - a.rate).map(({ title }) => title);
  }

  private updateForecast(title: number): void {
    if (this.forecastAt[title] === this.moves) return;
    const { rate, seriesWeight } = this.model.forecast(title);
    this.rates[title] = rate;
    this.seriesWeights[title] = seriesWeight;
    this.forecastAt[title] = this.moves;
  }

  /**
   * The hourly exchange: each VHO sends its sums and the loads of its links to one VHO, and gets back the clock's speed
   * and the fitted curves, weights and costs.
   */
  private exchangeTotals(unit: number): void {
    for (const site of this.peers.vhos) this.peers.directory.lookUp(site, unit);
    const hours = this.clock.hour - this.refitHour;
    if (hours < (this.viewingsSinceRefit < REFIT_VIEWINGS ? 24 : REFIT_HOURS)) return;
    this.refitHour = this.clock.hour;
    this.viewingsSinceRefit = 0;
    this.past.rescale();
    this.model.learn();
    this.popularity.refit(this.past.tracked, hours / 24);
    this.watched.refit();
    this.costs.refit(hours / 24);
    this.version++;
  }
}
