// Poisson arrivals at a steady rate, each for a title drawn by Zipf's law.
import { randomPoisson } from 'd3-random';
import { sharedColumn } from '../../base/columns.js';
import { option, type Option } from '../../base/options.js';
import { DAY } from '../../base/quantity.js';
import type { Random } from '../../base/random.js';
import { checkRequestCount, MAX_DAYS, MAX_TITLES, ORIGIN } from './columns.js';
import { WeightedChoice } from './weighted-choice.js';

type Values = Record<'titles' | 'exponent' | 'interval' | 'span', number>;

export function zipfOptions(defaults: {
  exponent: number;
  interval: string;
  span: string;
}): Record<keyof Values, Option<number>> {
  const time = { above: 0, max: MAX_DAYS * DAY };
  return {
    titles: option.integer(100, 'Titles in the library', { min: 1, max: MAX_TITLES }),
    exponent: option.number(
      defaults.exponent,
      "A title's share of viewings goes with rank^-exponent; 0 is uniform",
    ),
    interval: option.duration(defaults.interval, 'Mean time between arrivals, over all sites', time),
    span: option.duration(defaults.span, 'Time over which they arrive', time),
  };
}

/** The unnormalised Zipf weight of each title. */
export function weightsOf({ titles, exponent }: Values): Float64Array {
  return Float64Array.from({ length: titles }, (_, title) => (title + 1) ** -exponent);
}

/** Given their number, Poisson arrivals are sorted uniform draws. */
export function drawStarts({ span, interval }: Values, random: Random): Float64Array {
  const count = randomPoisson.source(random)(Math.min(span / interval, Number.MAX_SAFE_INTEGER))();
  checkRequestCount(count, { more: 'Raise span or lower interval', fewer: 'Lower span or raise interval' });
  const start = sharedColumn(Float64Array, count);
  for (let request = 0; request < count; request++) start[request] = ORIGIN + span * random();
  return start.sort();
}

export function drawTitles(count: number, values: Values, random: Random): Uint32Array {
  const choice = new WeightedChoice(values.titles);
  choice.setWeights(weightsOf(values));
  const title = sharedColumn(Uint32Array, count);
  for (let request = 0; request < count; request++) title[request] = choice.pick(random());
  return title;
}
