/**
 * Independent requests: Poisson arrivals at a steady rate, each for one of equal titles by Zipf's law.
 * The defaults are the standard values in table 2 of Neves, Venturini and Susin (CARTE, 2015).
 */
import { randomPoisson } from 'd3-random';
import { sharedColumn } from '../../base/columns.js';
import { InputError } from '../../base/errors.js';
import { option, optional, type OptionValues } from '../../base/options.js';
import { DAY } from '../../base/quantity.js';
import type { Random } from '../../base/random.js';
import { drawDurations, finishOption } from './abandonment.js';
import {
  bitrateOption,
  checkRequestCount,
  drawEvenSites,
  equalTitles,
  lengthOption,
  MAX_DAYS,
  MAX_TITLES,
  ORIGIN,
  sitesOption,
  videoBytes,
} from './columns.js';
import { WeightedChoice } from './weighted-choice.js';
import type { Workload } from './workload.js';

const objectSize = option.bytes('off', 'Make the titles objects of this size, with no length or bitrate', {
  min: 1,
  max: 1e15,
});

const OPTIONS = {
  titles: option.integer(100, 'Titles in the library', { min: 1, max: MAX_TITLES }),
  exponent: option.number(0.271, "A title's share of requests goes with rank^-exponent; 0 is uniform"),
  length: lengthOption('90min'),
  bitrate: bitrateOption('5Mbps'),
  interval: option.duration('3s', 'Mean time between requests, over all sites', {
    above: 0,
    max: MAX_DAYS * DAY,
  }),
  span: option.duration('115min', 'Length of the trace', { above: 0, max: MAX_DAYS * DAY }),
  sites: sitesOption(1),
  finish: finishOption(1),
  'object-size': optional(objectSize),
};

type Values = OptionValues<typeof OPTIONS>;

function weightsOf({ titles, exponent }: Values): Float64Array {
  return Float64Array.from({ length: titles }, (_, title) => (title + 1) ** -exponent);
}

/** Given their number, Poisson arrivals are sorted uniform draws. */
function drawStarts({ span, interval }: Values, random: Random): Float64Array {
  const count = randomPoisson.source(random)(Math.min(span / interval, Number.MAX_SAFE_INTEGER))();
  checkRequestCount(count, { more: 'Raise span or lower interval', fewer: 'Lower span or raise interval' });
  const start = sharedColumn(Float64Array, count);
  for (let request = 0; request < count; request++) start[request] = ORIGIN + span * random();
  return start.sort();
}

function drawTitles(count: number, values: Values, random: Random): Uint32Array {
  const choice = new WeightedChoice(values.titles);
  choice.setWeights(weightsOf(values));
  const title = sharedColumn(Uint32Array, count);
  for (let request = 0; request < count; request++) title[request] = choice.pick(random());
  return title;
}

export const zipf: Workload<typeof OPTIONS> = {
  name: 'zipf',
  summary: "Poisson arrivals for equal titles whose popularity follows Zipf's law",
  options: OPTIONS,
  generate(values, streams) {
    const { length, bitrate, finish, 'object-size': objectBytes } = values;
    if (objectBytes && finish < 1) {
      throw new InputError('Objects are read whole, so nobody can leave early. Drop finish or object-size.');
    }
    const titles = objectBytes
      ? equalTitles(values.titles, objectBytes, 0)
      : equalTitles(values.titles, videoBytes(length, bitrate), bitrate);
    const start = drawStarts(values, streams('arrivals'));
    const title = drawTitles(start.length, values, streams('titles'));
    const requests = { start, title, site: drawEvenSites(start.length, values.sites, streams('sites')) };
    if (objectBytes) return { titles, requests };
    return {
      titles,
      requests: { ...requests, duration: drawDurations(title, titles, finish, streams('stays')) },
    };
  },
  rates(values) {
    const weights = weightsOf(values);
    const scale = 1 / values.interval / weights.reduce((sum, weight) => sum + weight, 0);
    return { titleCount: values.titles, steady: true, at: (title) => scale * weights[title] };
  },
};
