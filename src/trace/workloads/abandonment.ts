// Models how long viewers watch before leaving.
import { sharedColumn } from '../../base/columns.js';
import { option, type Option } from '../../base/options.js';
import { MINUTE } from '../../base/quantity.js';
import type { Random } from '../../base/random.js';
import { lengthSeconds, type Titles } from '../trace.js';

/** Measured on a real viewing history: the share of viewings that have ended within so many seconds. */
const CURVE = [
  { seconds: 0, ended: 0 },
  { seconds: 5 * MINUTE, ended: 0.3 },
  { seconds: 10 * MINUTE, ended: 0.42 },
  { seconds: 25 * MINUTE, ended: 0.76 },
  { seconds: 50 * MINUTE, ended: 0.95 },
];

/**
 * The pieces of the curve. Within a piece viewers leave at a constant rate, and the last piece's rate continues for
 * ever.
 */
const PIECES = CURVE.slice(1).map((to, index) => {
  const from = CURVE[index];
  return { ...from, meanSeconds: (to.seconds - from.seconds) / Math.log((1 - from.ended) / (1 - to.ended)) };
});

/**
 * The inverse of the curve: the seconds within which `share` of viewers have left. A uniform draw gives one viewing
 * time.
 */
export function secondsUntilLeaving(share: number): number {
  let index = PIECES.length - 1;
  while (share < PIECES[index].ended) index--;
  const { seconds, ended, meanSeconds } = PIECES[index];
  return seconds + meanSeconds * Math.log((1 - ended) / (1 - share));
}

export function finishOption(fallback: number): Option<number> {
  return option.number(fallback, 'Share of viewers who stay to the end, however long the title', { max: 1 });
}

/** Draws how long a title is watched. Viewers who leave early watch a whole number of seconds. */
export function drawViewingSeconds(length: number, finish: number, random: Random): number {
  return random() < finish ? length : Math.min(Math.floor(secondsUntilLeaving(random())) + 1, length);
}

/** Draws how long each request is watched. */
export function drawDurations(
  title: Uint32Array,
  titles: Titles,
  finish: number,
  random: Random,
): Float64Array {
  const length = titles.sizeBytes.map((_, index) => lengthSeconds(titles, index));
  const duration = sharedColumn(Float64Array, title.length);
  for (let request = 0; request < title.length; request++)
    duration[request] = drawViewingSeconds(length[title[request]], finish, random);
  return duration;
}
