// Series in the `cable` workload: episodes are grouped into series, and some viewers go on to the next episode.
import { sharedColumn } from '../../base/columns.js';
import { IndexedHeap, NONE } from '../../base/indexed-heap.js';
import { HOUR } from '../../base/quantity.js';
import type { Random } from '../../base/random.js';
import { nextEpisodes } from '../series.js';
import { textTableOf } from '../text-table.js';
import { lengthSeconds, type Requests, type Titles } from '../trace.js';
import { drawViewingSeconds } from './abandonment.js';
import { isEpisodeLength } from './cable-library.js';
import type { Popularity } from './cable-popularity.js';
import { ORIGIN } from './columns.js';

/** The mean in a real set-top log. */
const EPISODES_PER_SERIES = 16;

/**
 * Groups the titles of an episode's length into series of neighbouring ranks. Fading titles and steady ones form
 * separate series, and episodes are numbered in order of release.
 */
export function withSeries(titles: Titles, popularity: Popularity): Titles {
  const count = titles.sizeBytes.length;
  const codes = sharedColumn(Uint32Array, count);
  const episode = sharedColumn(Float64Array, count).fill(Infinity);
  const release = sharedColumn(Float64Array, count);
  const steady: number[] = [];
  const fading: number[] = [];
  for (let title = 0; title < count; title++) {
    const { from, to } = popularity.offerHours(title);
    release[title] = ORIGIN + from * HOUR;
    if (isEpisodeLength(lengthSeconds(titles, title))) (to < Infinity ? fading : steady).push(title);
  }
  const labels = [''];
  for (const group of [steady, fading]) {
    for (let first = 0; first < group.length; first += EPISODES_PER_SERIES) {
      const members = group.slice(first, first + EPISODES_PER_SERIES).sort((a, b) => release[a] - release[b]);
      members.forEach((title, index) => {
        codes[title] = labels.length;
        episode[title] = index + 1;
      });
      labels.push(`s${labels.length}`);
    }
  }
  return { ...titles, series: { codes, labels: textTableOf(labels) }, episode, release };
}

/**
 * Gives about `share` of the requests to viewers whose episode has ended, and whose next episode is on offer. Such a
 * request keeps its start, and gets that episode, the viewer's site and a new duration. The viewer who ended last is
 * taken, and one who left early only if nobody who finished is waiting. So most go on at once, and a few much later.
 */
export function followEpisodes(
  titles: Titles,
  { start, title, duration, site }: Required<Pick<Requests, 'start' | 'title' | 'duration' | 'site'>>,
  popularity: Popularity,
  { share, finish }: { share: number; finish: number },
  random: Random,
): void {
  const next = nextEpisodes(titles);
  const playing = new IndexedHeap();
  /** The requests whose viewers could go on, the latest to end last. */
  const finished: number[] = [];
  const leftEarly: number[] = [];

  function takeViewer(waiting: number[], time: number): number | undefined {
    const hour = Math.floor((time - ORIGIN) / HOUR);
    for (let request; (request = waiting.pop()) !== undefined;) {
      const { from, to } = popularity.offerHours(next[title[request]]);
      if (from <= hour && hour < to) return request;
    }
    return undefined;
  }

  for (let request = 0; request < start.length; request++) {
    const time = start[request];
    while (playing.topKey <= time) {
      const ended = playing.top;
      playing.delete(ended);
      (duration[ended] < lengthSeconds(titles, title[ended]) ? leftEarly : finished).push(ended);
    }
    const before = random() < share ? (takeViewer(finished, time) ?? takeViewer(leftEarly, time)) : undefined;
    if (before !== undefined) {
      title[request] = next[title[before]];
      site.codes[request] = site.codes[before];
      duration[request] = drawViewingSeconds(lengthSeconds(titles, title[request]), finish, random);
    }
    if (next[title[request]] !== NONE) playing.set(request, time + duration[request], request);
  }
}
