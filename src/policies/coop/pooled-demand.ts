import type { Units } from '../../model/units.js';
import type { Peers } from '../policy.js';
import { DemandClock } from './demand-clock.js';
import { DemandModel } from './demand-model.js';
import { RegionalPopularity } from './regional-popularity.js';
import { TitleRates } from './title-rates.js';
import { RetentionCurve } from './retention-curve.js';

const REFRESH_HOURS = 3;

/**
 * The weight of a hop saved for another site, relative to one saved for this site. At 1, the first site to store a
 * title would keep it for its neighbours, although the copy would save more at the neighbour that watches it most.
 */
const NEIGHBOUR_WEIGHT = 0.15;

/**
 * The demand statistics that all VHOs share. A title's counts are stored at its pointer VHO, so each update or read
 * costs directory messages.
 */
export class PooledDemand {
  /** Callbacks for when any utility may have decreased. */
  readonly listeners: (() => void)[] = [];
  readonly watched: RetentionCurve;
  private readonly clock = new DemandClock();
  private readonly past: TitleRates;
  private readonly model: DemandModel;
  private readonly popularity: RegionalPopularity;
  private refreshedAt = 0;
  /** By title: the cached predicted rate, valid until the title's next viewing or the demand clock's next advance. */
  private readonly rates: Float64Array;
  private readonly ratedAt: Int32Array;
  private moves = 0;

  constructor(
    private readonly units: Units,
    private readonly peers: Peers,
  ) {
    this.watched = new RetentionCurve(units);
    this.past = new TitleRates(units.bytesPerSecond.length);
    this.model = new DemandModel(this.past);
    this.rates = new Float64Array(units.bytesPerSecond.length);
    this.ratedAt = new Int32Array(units.bytesPerSecond.length).fill(-1);
    this.popularity = new RegionalPopularity(units.bytesPerSecond.length, peers.vhos.length);
  }

  /** Records the start of a viewing. `vho` is an index into `peers.vhos`. */
  viewingBegan(now: number, vho: number, unit: number): void {
    const { clock, peers } = this;
    const { hour } = clock;
    if (clock.tick(now)) {
      this.past.advanceTo(clock.days);
      this.moves++;
    }
    if (clock.hour > hour) this.exchangeTotals(unit);
    const title = this.units.title[unit];
    peers.directory.report(peers.vhos[vho], unit);
    this.past.record(title);
    this.ratedAt[title] = -1;
    this.popularity.record(title, vho);
  }

  missed(unit: number): void {
    this.model.noteMiss(this.units.title[unit]);
  }

  /** The byte-hops a day that each byte of a copy at the VHO saves, given the other copies. */
  utilityOf(vho: number, unit: number): number {
    const { vhos, sources } = this.peers;
    const title = this.units.title[unit];
    let hops = 0;
    for (let client = 0; client < vhos.length; client++) {
      const saved = sources.hopsSaved(vhos[vho], vhos[client], unit);
      if (saved > 0)
        hops += saved * this.popularity.shareOf(title, client) * (client === vho ? 1 : NEIGHBOUR_WEIGHT);
    }
    return this.rateOf(title) * this.watched.share[unit] * hops;
  }

  private rateOf(title: number): number {
    if (this.ratedAt[title] !== this.moves) {
      this.ratedAt[title] = this.moves;
      this.rates[title] = this.model.rateOf(title);
    }
    return this.rates[title];
  }

  /**
   * The hourly exchange: each VHO sends its sums to one VHO, and gets back the clock's speed and the fitted curves and
   * weights.
   */
  private exchangeTotals(unit: number): void {
    for (const site of this.peers.vhos) this.peers.directory.lookUp(site, unit);
    const hours = this.clock.hour - this.refreshedAt;
    if (hours < REFRESH_HOURS) return;
    this.refreshedAt = this.clock.hour;
    this.past.rescale();
    this.model.learn();
    this.popularity.refit(this.past.seen, hours / 24);
    this.watched.refit();
    for (const listener of this.listeners) listener();
  }
}
