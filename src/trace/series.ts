// The order of a series' episodes, and when each was released.
import { NONE } from '../base/indexed-heap.js';
import { textStart } from './text-table.js';
import type { Titles, Trace } from './trace.js';

/** The titles that have the same series, season and episode number, such as the SD and HD files of one episode. */
type Episode = number[];

/** Each series as its episodes in order. A title is in none unless it has both a series and an episode number. */
function seriesOf({ series, season, episode }: Titles): Episode[][] {
  if (!series || !episode) return [];
  const { codes, labels } = series;
  const titlesOf = Array.from(labels.ends, (): number[] => []);
  codes.forEach((code, title) => {
    if (episode[title] < Infinity && labels.ends[code] > textStart(labels, code)) titlesOf[code].push(title);
  });
  const seasonOf = (title: number): number => (season && season[title] < Infinity ? season[title] : 1);
  const compare = (a: number, b: number): number => seasonOf(a) - seasonOf(b) || episode[a] - episode[b];
  return titlesOf.map((titles) => {
    const episodes: Episode[] = [];
    titles.sort(compare).forEach((title, index) => {
      if (index > 0 && compare(titles[index - 1], title) === 0) episodes.at(-1)!.push(title);
      else episodes.push([title]);
    });
    return episodes;
  });
}

/**
 * By title: the next episode, or NONE. That is the next in the catalogue by season and number, across any gap. Among
 * several files of it, the one nearest in bitrate is taken, and then the first listed.
 */
export function nextEpisodes(titles: Titles): Int32Array {
  const { bitrateBps } = titles;
  const next = new Int32Array(bitrateBps.length).fill(NONE);
  for (const episodes of seriesOf(titles)) {
    for (let index = 1; index < episodes.length; index++) {
      for (const title of episodes[index - 1]) {
        const distance = (file: number): number => Math.abs(bitrateBps[file] - bitrateBps[title]);
        next[title] = episodes[index].reduce((best, file) => (distance(file) < distance(best) ? file : best));
      }
    }
  }
  return next;
}

/**
 * By title: the epoch seconds after which it is known to have been released, or Infinity. That is its release date or
 * its first request, whichever is earlier. With no date, a request for a later episode counts too. Whether such a time
 * has passed depends only on the catalogue and on earlier requests.
 */
export function releaseTimes({ titles, requests }: Trace): Float64Array {
  const { release } = titles;
  const times = new Float64Array(titles.sizeBytes.length).fill(Infinity);
  for (let request = requests.start.length - 1; request >= 0; request--)
    times[requests.title[request]] = requests.start[request];
  for (const episodes of seriesOf(titles)) {
    let laterRequest = Infinity;
    for (const files of episodes.toReversed()) {
      const firstRequest = files.reduce((earliest, title) => Math.min(earliest, times[title]), Infinity);
      for (const title of files)
        times[title] = Math.min(
          times[title],
          release && release[title] < Infinity ? release[title] : laterRequest,
        );
      laterRequest = Math.min(laterRequest, firstRequest);
    }
  }
  return times;
}
