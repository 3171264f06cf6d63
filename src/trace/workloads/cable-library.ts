// The library of the `cable` workload.
import { randomUniform } from 'd3-random';
import { sharedColumn } from '../../base/columns.js';
import { MINUTE } from '../../base/quantity.js';
import type { Random } from '../../base/random.js';
import type { Titles } from '../trace.js';
import { numbered, videoBytes } from './columns.js';

const SD_BPS = 3_700_000;
const HD_BPS = 14_400_000;

/** The range of run times for each kind of title, in minutes. */
const CLIP = [2, 10];
const EPISODE = [20, 50];
const FILM = [80, 125];

/**
 * The shares of films, clips and HD among the most popular (HEAD) and least popular (TAIL) titles. The rest are
 * episodes.
 */
const HEAD = { films: 0.4, clips: 0.05, hd: 0.28 };
const TAIL = { films: 0.02, clips: 0.7, hd: 0.04 };

/** The mix decays exponentially from HEAD to TAIL, by a factor of e over this share of the ranking. */
const HEAD_WIDTH = 0.25;

export function isEpisodeLength(seconds: number): boolean {
  return seconds >= EPISODE[0] * MINUTE && seconds <= EPISODE[1] * MINUTE;
}

/**
 * Draws titles t1, t2... in descending popularity. Popular titles are more often films and HD, and unpopular ones
 * clips.
 */
export function drawLibrary(count: number, random: Random): Titles {
  const uniform = randomUniform.source(random);
  const [clip, episode, film] = [CLIP, EPISODE, FILM].map(([min, max]) =>
    uniform(min * MINUTE, max * MINUTE),
  );
  const sizeBytes = sharedColumn(Float64Array, count);
  const bitrateBps = sharedColumn(Float64Array, count);
  for (let title = 0; title < count; title++) {
    const nearHead = Math.exp(-title / count / HEAD_WIDTH);
    const share = (kind: keyof typeof HEAD): number => TAIL[kind] + nearHead * (HEAD[kind] - TAIL[kind]);
    const draw = random();
    const seconds = draw < share('films') ? film() : draw < 1 - share('clips') ? episode() : clip();
    bitrateBps[title] = random() < share('hd') ? HD_BPS : SD_BPS;
    sizeBytes[title] = videoBytes(Math.round(seconds), bitrateBps[title]);
  }
  return { ids: numbered('t', count), sizeBytes, bitrateBps };
}
