import { randomStream } from '../../src/base/random.js';

/** Bytes in a block of 1 s at the lowest bitrate. */
export const BLOCK = 125_000;

/**
 * Viewings of eight titles of about five minutes, in whole seconds. The options are shares of viewers: who leave early,
 * who start within the title, who pause or jump (again and again), and who start with the viewer before them.
 */
export function windowWorkload(
  seed,
  { viewers = 600, leave = 0, resume = 0, interact = 0, together = 0, bitrates = [1] } = {},
) {
  const random = randomStream(seed, 'window workload');
  const below = (limit) => Math.floor(random() * limit);
  const lengths = Array.from({ length: 8 }, () => 200 + below(200));
  const titles = Object.fromEntries(
    lengths.map((length, title) => {
      const block = BLOCK * bitrates[title % bitrates.length];
      return [`t${title}`, { size: length * block, bitrate: 8 * block }];
    }),
  );

  const requests = [];
  function watch(at, title, offset) {
    const interacts = random() < interact;
    const duration = interacts || random() < leave ? below(lengths[title] - offset) : Infinity;
    requests.push({ at, title: `t${title}`, offset, duration });
    if (!interacts) return;
    if (random() < 0.5) watch(at + duration + 1 + below(40), title, offset + duration);
    else
      watch(
        at + duration,
        title,
        Math.max(0, Math.min(lengths[title] - 1, offset + duration + below(120) - 60)),
      );
  }
  for (let viewer = 0, at = 0, title = 0; viewer < viewers; viewer++) {
    if (random() >= together) [at, title] = [at + below(9), Math.floor(lengths.length * random() ** 1.5)];
    watch(at, title, random() < resume ? below(lengths[title]) : 0);
  }
  return { titles, requests: requests.sort((a, b) => a.at - b.at) };
}
