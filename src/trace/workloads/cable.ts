/**
 * The `cable` workload: a cable operator's video on demand, modelled on the Warren log of Carbunar et al. (ACM TOMM
 * 2013, section 2.1). Arrivals follow a diurnal and weekly profile. Each draws a title by that hour's popularity,
 * then a site and a viewing time.
 */
import { sharedColumn } from '../../base/columns.js';
import { option, optional, type OptionValues } from '../../base/options.js';
import type { Progress } from '../../base/progress.js';
import { DAY, HOUR } from '../../base/quantity.js';
import type { Random } from '../../base/random.js';
import type { LabelColumn } from '../trace.js';
import { drawDurations, finishOption } from './abandonment.js';
import { drawLibrary } from './cable-library.js';
import { Popularity } from './cable-popularity.js';
import { followEpisodes, withSeries } from './cable-series.js';
import { MAX_DAYS, MAX_REQUESTS, MAX_TITLES, numbered, ORIGIN, sitesOption } from './columns.js';
import { drawArrivals, weeklyProfile } from './arrivals.js';
import { WeightedChoice } from './weighted-choice.js';
import type { Workload } from './workload.js';

/** The share of the sites that make up a title's home region. */
const REGION_WIDTH = 1 / 4;

const OPTIONS = {
  days: option.integer(18, 'Length of the trace, from Monday 2010-08-16 UTC', { min: 1, max: MAX_DAYS }),
  requests: option.integer('4.6M', 'Requests in the whole trace', { min: 1, max: MAX_REQUESTS }),
  titles: option.integer(12_625, 'Titles in the library', { min: 1, max: MAX_TITLES }),
  sites: sitesOption(4),
  churn: option.number(0.76, 'Share of titles that arrive, fade and are withdrawn', { max: 1 }),
  lifetime: option.duration('9d', 'How long such a title is on offer', { min: HOUR, max: MAX_DAYS * DAY }),
  regional: option.number(0.4, "Share of a title's requests reserved for its home region", { max: 1 }),
  finish: finishOption(0.3),
  series: optional(
    option.number('off', 'Share of viewings that follow the episode before; 38% in a real log', { max: 0.5 }),
  ),
};

type Values = OptionValues<typeof OPTIONS>;

/**
 * For the progress display: the part of the work that drawing titles takes, after arrivals and before sites and
 * durations.
 */
const TITLE_WORK = { from: 0.2, share: 0.4 };

function drawTitles(
  start: Float64Array,
  values: Values,
  popularity: Popularity,
  random: Random,
  progress?: Progress,
): Uint32Array {
  const choice = new WeightedChoice(values.titles);
  const title = sharedColumn(Uint32Array, start.length);
  let hourEnd = ORIGIN;
  for (let request = 0; request < start.length; request++) {
    if (start[request] >= hourEnd) {
      const hour = Math.floor((start[request] - ORIGIN) / HOUR);
      hourEnd = ORIGIN + (hour + 1) * HOUR;
      choice.setWeights(popularity.weightsAt(hour));
      progress?.(TITLE_WORK.from + (TITLE_WORK.share * request) / start.length);
    }
    title[request] = choice.pick(random());
  }
  return title;
}

/**
 * Draws each request's site. A share `regional` comes from the title's home region of adjacent sites, and the rest
 * from any site.
 */
function drawSites(title: Uint32Array, { titles, sites, regional }: Values, random: Random): LabelColumn {
  const regionSites = Math.ceil(sites * REGION_WIDTH);
  const home = Uint32Array.from({ length: titles }, () => Math.floor(random() * sites));
  const codes = sharedColumn(Uint32Array, title.length);
  for (let request = 0; request < title.length; request++) {
    const reach = random() < regional ? regionSites : sites;
    codes[request] = (home[title[request]] + Math.floor(random() * reach)) % sites;
  }
  return { codes, labels: numbered('v', sites) };
}

export const cable: Workload<typeof OPTIONS> = {
  name: 'cable',
  options: OPTIONS,
  generate(values, streams, progress) {
    const titles = drawLibrary(values.titles, streams('library'));
    const start = drawArrivals(values.requests, ORIGIN, weeklyProfile(values.days), streams('arrivals'));
    const titleRandom = streams('titles');
    const popularity = new Popularity(values, titleRandom);
    const title = drawTitles(start, values, popularity, titleRandom, progress);
    const site = drawSites(title, values, streams('sites'));
    const duration = drawDurations(title, titles, values.finish, streams('stays'));
    const requests = { start, title, duration, site };
    const { series: share, finish } = values;
    if (share === undefined) return { titles, requests };
    const inSeries = withSeries(titles, popularity);
    followEpisodes(inSeries, requests, popularity, { share, finish }, streams('series'));
    return { titles: inSeries, requests };
  },
};
