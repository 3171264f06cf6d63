/**
 * The `zipf` workload, the independent reference model: Poisson arrivals at a steady rate, each for a title of equal
 * size drawn by Zipf's law. The defaults are the standard values in table 2 of Neves, Venturini and Susin (CARTE,
 * 2015).
 */
import { InputError } from '../../base/errors.js';
import { option, optional } from '../../base/options.js';
import { drawDurations, finishOption } from './abandonment.js';
import {
  bitrateOption,
  drawEvenSites,
  equalTitles,
  lengthOption,
  sitesOption,
  videoBytes,
} from './columns.js';
import type { Workload } from './workload.js';
import { drawStarts, drawTitles, weightsOf, zipfOptions } from './zipf-arrivals.js';

const objectSize = option.bytes('off', 'Make the titles objects of this size, with no length or bitrate', {
  min: 1,
  max: 1e15,
});

const OPTIONS = {
  ...zipfOptions({ exponent: 0.271, interval: '3s', span: '115min' }),
  length: lengthOption('90min'),
  bitrate: bitrateOption('5Mbps'),
  sites: sitesOption(1),
  finish: finishOption(1),
  'object-size': optional(objectSize),
};

export const zipf: Workload<typeof OPTIONS> = {
  name: 'zipf',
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
