/**
 * The `interactive` workload: viewers who pause and jump. Arrivals, titles and bitrates are those of table 1 in
 * Nayfeh and Sarhan. That paper cites its model of interactions without giving it, so the figures for interactions
 * are our own choice.
 */
import { randomExponential } from 'd3-random';
import { sharedColumn } from '../../base/columns.js';
import { InputError } from '../../base/errors.js';
import { option, type OptionValues } from '../../base/options.js';
import { picked, stableOrder } from '../../base/order.js';
import { DAY } from '../../base/quantity.js';
import type { Random } from '../../base/random.js';
import { lengthSeconds, type Titles } from '../trace.js';
import { checkRange, drawEvenSites, numbered, sitesOption, videoBytes } from './columns.js';
import type { Workload } from './workload.js';
import { drawStarts, drawTitles, zipfOptions } from './zipf-arrivals.js';

const LENGTH = { min: 1, max: DAY };
const SHARE = { max: 1 };

const OPTIONS = {
  ...zipfOptions({ exponent: 0.729, interval: '2s', span: '6h' }),
  'min-length': option.duration('5min', 'Shortest run time', LENGTH),
  'max-length': option.duration('60min', 'Longest run time', LENGTH),
  play: option.duration('3min', 'Mean time played between interactions; unlimited for none', { min: 1 }),
  stops: option.number('10%', 'Share of interactions that end the viewing', SHARE),
  pauses: option.number('50%', 'Share of the others that are pauses; the rest jump, half each way', SHARE),
  repeat: option.number('30%', 'Chance of doing the same again in place of a fresh draw', SHARE),
  pause: option.duration('60s', 'Mean length of a pause', { min: 1, max: 1800 }),
  jump: option.number('3%', "Mean length of a jump, as a share of the title's", { above: 0, max: 1 }),
  sites: sitesOption(1),
};

type Values = OptionValues<typeof OPTIONS>;

const MAX_SPANS = 40e6;
const USUAL_BITRATE = { share: 0.91, bps: 2.1e6 };
const OTHER_BITRATE_BPS = 2.45e6;
/** The shortest pause or jump. A replay ignores those of a second or less as rounding. */
const SHORTEST_MOVE_SECONDS = 2;

function drawLibrary(values: Values, random: Random): Titles {
  const { titles: count, 'min-length': shortest, 'max-length': longest } = values;
  const bitrateBps = sharedColumn(Float64Array, count);
  const sizeBytes = sharedColumn(Float64Array, count);
  for (let title = 0; title < count; title++) {
    bitrateBps[title] = random() < USUAL_BITRATE.share ? USUAL_BITRATE.bps : OTHER_BITRATE_BPS;
    sizeBytes[title] = videoBytes(Math.round(shortest + random() * (longest - shortest)), bitrateBps[title]);
  }
  return { ids: numbered('t', count), sizeBytes, bitrateBps };
}

/** Draws one viewing, and calls `played` for each playback span. `elapsed` is the time since the viewing began. */
function drawViewing(
  values: Values,
  length: number,
  random: Random,
  played: (elapsed: number, offset: number, seconds: number) => void,
): void {
  const exponential = randomExponential.source(random)(1);
  let action: 'pause' | 'forward' | 'back' | undefined;
  for (let elapsed = 0, position = 0; position < length;) {
    const seconds = Math.min(
      length - position,
      values.play < Infinity ? values.play * exponential() : Infinity,
    );
    played(elapsed, position, seconds);
    if (seconds === length - position || random() < values.stops) return;
    elapsed += seconds;
    position += seconds;
    if (!action || random() >= values.repeat) {
      action = random() < values.pauses ? 'pause' : random() < 0.5 ? 'forward' : 'back';
    }
    const mean = action === 'pause' ? values.pause : values.jump * length;
    const move = Math.max(SHORTEST_MOVE_SECONDS, mean * exponential());
    if (action === 'pause') elapsed += move;
    else position = Math.max(0, action === 'forward' ? position + move : position - move);
  }
}

/** Draws the playback spans of all viewings, ordered by viewing. */
function drawSpans(
  values: Values,
  titles: Titles,
  arrivals: Float64Array,
  chosen: Uint32Array,
  random: Random,
): Record<'start' | 'offset' | 'seconds', Float64Array> & { viewing: Uint32Array } {
  const [viewings, starts, offsets, lengths]: number[][] = [[], [], [], []];
  chosen.forEach((title, viewing) => {
    drawViewing(values, lengthSeconds(titles, title), random, (elapsed, offset, seconds) => {
      viewings.push(viewing);
      starts.push(arrivals[viewing] + elapsed);
      offsets.push(offset);
      lengths.push(seconds);
    });
    // The limit is lower than in other models, because plain arrays hold far fewer values than typed arrays.
    if (starts.length > MAX_SPANS) {
      throw new InputError(
        `These settings give over ${MAX_SPANS / 1e6} million requests. Lower span, or raise interval or play.`,
      );
    }
  });
  return {
    viewing: new Uint32Array(viewings),
    start: new Float64Array(starts),
    offset: new Float64Array(offsets),
    seconds: new Float64Array(lengths),
  };
}

export const interactive: Workload<typeof OPTIONS> = {
  name: 'interactive',
  options: OPTIONS,
  generate(values, streams) {
    checkRange(values, 'length');
    const titles = drawLibrary(values, streams('library'));
    const arrivals = drawStarts(values, streams('arrivals'));
    const chosen = drawTitles(arrivals.length, values, streams('titles'));
    const sites = drawEvenSites(arrivals.length, values.sites, streams('sites'));
    const drawn = drawSpans(values, titles, arrivals, chosen, streams('interactions'));
    const order = stableOrder(drawn.start);
    const viewing = picked(drawn.viewing, order);
    const requests = {
      start: picked(drawn.start, order),
      offset: picked(drawn.offset, order),
      duration: picked(drawn.seconds, order),
      title: picked(chosen, viewing),
      site: { labels: sites.labels, codes: picked(sites.codes, viewing) },
      stream: { labels: numbered('s', arrivals.length), codes: viewing },
    };
    return { titles, requests };
  },
};
