// The request rate of each title in the `catchup` workload.
import { randomExponential, randomUniform } from 'd3-random';
import { DAY } from '../../base/quantity.js';
import type { Random } from '../../base/random.js';

/** Rates are per day and times in seconds. */
interface DemandSettings {
  readonly days: number;
  readonly releases: number;
  readonly 'min-rate': number;
  readonly 'max-rate': number;
  readonly 'min-decay': number;
  readonly 'max-decay': number;
  readonly popular: number;
  readonly 'popular-gain': number;
  readonly 'popular-haste': number;
  readonly 'boost-period': number;
  readonly 'boost-divisor': number;
}

/** A period of pure exponential decay, from a release or a boost to the next boost. */
interface DecayPeriod {
  readonly from: number;
  readonly seconds: number;
  /** Requests a second at `from`. */
  readonly rate: number;
}

/** One title's request rate. Times are seconds since the trace began. */
export class DemandCurve {
  constructor(
    private readonly release: number,
    private readonly firstRate: number,
    /** The time in which the rate falls by a factor of e. */
    readonly decay: number,
    /** The periodic revivals of a popular title. Absent for other titles. */
    private readonly boosts?: { readonly period: number; readonly divisor: number },
  ) {}

  rateAt(time: number): number {
    const age = time - this.release;
    if (age < 0) return 0;
    const period = this.boosts?.period ?? Infinity;
    return this.rateAfter(Math.floor(age / period)) * Math.exp(-(age % period) / this.decay);
  }

  *decayPeriodsUntil(end: number): Generator<DecayPeriod> {
    const period = this.boosts?.period ?? Infinity;
    for (let boost = 0, from = this.release; from < end; boost++, from += period) {
      yield { from, seconds: Math.min(period, end - from), rate: this.rateAfter(boost) };
    }
  }

  private rateAfter(boost: number): number {
    return boost === 0 ? this.firstRate : this.firstRate / (this.boosts!.divisor * boost);
  }
}

/** Draws the rate curves of the titles released during the trace, in order of release. */
export function drawCurves(settings: DemandSettings, random: Random): DemandCurve[] {
  const gap = randomExponential.source(random)(settings.releases / DAY);
  const rate = randomUniform.source(random)(settings['min-rate'] / DAY, settings['max-rate'] / DAY);
  const decay = randomUniform.source(random)(settings['min-decay'], settings['max-decay']);
  const boosts = { period: settings['boost-period'], divisor: settings['boost-divisor'] };
  const curves = [];
  for (let release = gap(); release < settings.days * DAY; release += gap()) {
    curves.push(
      random() < settings.popular
        ? new DemandCurve(
            release,
            rate() * settings['popular-gain'],
            decay() / settings['popular-haste'],
            boosts,
          )
        : new DemandCurve(release, rate(), decay()),
    );
  }
  return curves;
}
