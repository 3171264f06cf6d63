/**
 * Catch-up television, after Hong, De Vleeschauwer and Baccelli (NET-COOP 2010, section IV-A). Titles are released
 * at random and fade exponentially; a popular one revives each week, when its next episode is aired.
 */
import { randomPoisson } from 'd3-random';
import { sharedColumn } from '../../base/columns.js';
import { option } from '../../base/options.js';
import { picked, stableOrder } from '../../base/order.js';
import { DAY } from '../../base/quantity.js';
import type { Random } from '../../base/random.js';
import type { Requests } from '../trace.js';
import { drawCurves, type DemandCurve } from './catchup-demand.js';
import {
  bitrateOption,
  checkRange,
  checkRequestCount,
  drawEvenSites,
  equalTitles,
  lengthOption,
  MAX_DAYS,
  MAX_REQUESTS,
  ORIGIN,
  sitesOption,
  videoBytes,
} from './columns.js';
import type { Workload } from './workload.js';

const RATE = { above: 0, max: MAX_REQUESTS };
const DECAY = { min: 1, max: MAX_DAYS * DAY };
const FACTOR = { min: 0.001, max: 1e6 };

const OPTIONS = {
  days: option.integer(40, 'Length of the trace, which begins with an empty library', {
    min: 1,
    max: MAX_DAYS,
  }),
  releases: option.number(10, 'Mean number of new titles a day', { above: 0, max: 1000 }),
  'min-rate': option.number(43, 'Least requests a day for a title at its release', RATE),
  'max-rate': option.number(129, 'Most requests a day for a title at its release', RATE),
  'min-decay': option.duration('1d', "Shortest time in which a title's rate falls by a factor of e", DECAY),
  'max-decay': option.duration('3d', 'Longest such time', DECAY),
  popular: option.number(0.1, 'Share of titles that are popular', { max: 1 }),
  'popular-gain': option.number(10, "Multiplies a popular title's rate", FACTOR),
  'popular-haste': option.number(2, "Divides a popular title's decay time", FACTOR),
  'boost-period': option.duration('7d', "Time between a popular title's boosts; unlimited for none", {
    min: DAY,
  }),
  'boost-divisor': option.number(5, 'Boost j restarts the rate at its first value / (this x j)', FACTOR),
  length: lengthOption('120min'),
  bitrate: bitrateOption('5Mbps'),
  sites: sitesOption(1),
};

/**
 * Draws the requests. Each decay period has a Poisson number of them, at times from a truncated exponential
 * distribution.
 */
function drawRequests(
  curves: readonly DemandCurve[],
  end: number,
  random: Random,
): Pick<Requests, 'start' | 'title'> {
  const poisson = randomPoisson.source(random);
  const bursts = [];
  let total = 0;
  for (const [title, curve] of curves.entries()) {
    const { decay } = curve;
    for (const { from, seconds, rate } of curve.decayPeriodsUntil(end)) {
      const fall = -Math.expm1(-seconds / decay);
      const count = poisson(rate * decay * fall)();
      if (count > 0) bursts.push({ title, from, decay, fall, count });
      total += count;
    }
  }
  checkRequestCount(total, {
    more: 'Raise days, releases or the rates',
    fewer: 'Lower days, releases or the rates',
  });

  const times = new Float64Array(total);
  const titles = new Uint32Array(total);
  let drawn = 0;
  for (const { title, from, decay, fall, count } of bursts) {
    titles.fill(title, drawn, drawn + count);
    for (let left = count; left > 0; left--) times[drawn++] = from - decay * Math.log1p(-fall * random());
  }

  const order = stableOrder(times);
  const start = picked(times, order);
  for (let request = 0; request < total; request++) start[request] += ORIGIN;
  return { start, title: picked(titles, order) };
}

export const catchup: Workload<typeof OPTIONS> = {
  name: 'catchup',
  options: OPTIONS,
  generate(values, streams) {
    checkRange(values, 'rate');
    checkRange(values, 'decay');
    const { days, length, bitrate, sites } = values;
    const curves = drawCurves(values, streams('library'));
    const titles = equalTitles(curves.length, videoBytes(length, bitrate), bitrate);
    const { start, title } = drawRequests(curves, days * DAY, streams('arrivals'));
    const duration = sharedColumn(Float64Array, start.length).fill(length);
    return {
      titles,
      requests: { start, title, duration, site: drawEvenSites(start.length, sites, streams('sites')) },
    };
  },
  rates(values, streams) {
    const curves = drawCurves(values, streams('library'));
    return {
      titleCount: curves.length,
      steady: false,
      at: (title, time) => curves[title].rateAt(time - ORIGIN),
    };
  },
};
