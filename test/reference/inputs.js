// The seeded inputs that both vodring and the other simulators are given. After a change here, run record.js.
import { createHash } from 'node:crypto';
import { randomLcg } from 'd3-random';

/** Ties recorded figures to the input that they were recorded for. */
export const digestOf = (input) =>
  createHash('sha256').update(JSON.stringify(input)).digest('hex').slice(0, 16);

/** cachesim prints a miss ratio to four places, which gives the exact misses of this many requests. */
export const REQUESTS = 5000;

/** A whole number below `limit`. Small numbers are the likelier the greater `skew` is; 1 is uniform. */
const draw = (random, limit, skew = 1) => Math.floor(limit * random() ** skew);

/** `[id, size]` for each request. An object keeps its first size. */
function requestsOf(seed, nextId, nextSize) {
  const random = randomLcg(seed);
  const sizes = new Map();
  return Array.from({ length: REQUESTS }, (_, index) => {
    const id = 1 + nextId(random, index);
    if (!sizes.has(id)) sizes.set(id, nextSize(random));
    return [id, sizes.get(id)];
  });
}

const steady = (random) => draw(random, 1000, 4);
/** A new object becomes the most popular every 10 requests. */
const drifting = (random, index) => 400 + Math.floor(index / 10) - draw(random, 400, 3);
/** The last 150 of every 500 requests go through a loop of 300 objects. */
const scanning = (random, index) =>
  index % 500 < 350 ? draw(random, 300, 3) : 300 + (index % 500) - 350 + 150 * (Math.floor(index / 500) % 2);

const oneByte = () => 1;
/** Even in the logarithm, from 100 bytes to 25,600. Some objects exceed the smallest cache. */
const mixedSize = (random) => Math.floor(100 * 2 ** (8 * random()));

export const CACHE_INPUTS = {
  'steady, equal sizes': { cacheBytes: [40, 200], requests: requestsOf(1, steady, oneByte) },
  'scans, equal sizes': { cacheBytes: [40, 200], requests: requestsOf(2, scanning, oneByte) },
  'steady, mixed sizes': { cacheBytes: [20_000, 1_000_000], requests: requestsOf(3, steady, mixedSize) },
  'drifting, mixed sizes': { cacheBytes: [100_000, 500_000], requests: requestsOf(4, drifting, mixedSize) },
};

/** Columns of ids and sizes. A share `looping` of the requests go round `loop` objects, and the rest are skewed. */
function loopAndSkew(seed, { count, loop, looping, others, nextSize }) {
  const random = randomLcg(seed);
  const sizes = Uint32Array.from({ length: loop + others }, () => nextSize(random));
  const ids = new Uint32Array(count);
  for (let index = 0, turn = 0; index < count; index++)
    ids[index] = random() < looping ? turn++ % loop : loop + draw(random, others, 4);
  const digest = createHash('sha256').update(ids).update(sizes).digest('hex').slice(0, 16);
  return { ids, sizes, digest };
}

/**
 * Inputs on which LHD learns, made on demand. It first does so after 2^20 requests. Each has a loop that is longer
 * than the cache, so the oldest objects are the next to be read, which is the opposite of what LHD assumes at first.
 */
export const LONG_INPUTS = {
  'a long loop, equal sizes': {
    cacheBytes: 4000,
    make: () => loopAndSkew(5, { count: 2.6e6, loop: 4000, looping: 0.6, others: 20_000, nextSize: oneByte }),
  },
  'a long loop, mixed sizes': {
    cacheBytes: 10e6,
    make: () => loopAndSkew(6, { count: 4e6, loop: 4000, looping: 0.6, others: 20_000, nextSize: mixedSize }),
  },
  // A lap is shorter than LHD's first step of age, so the loop shows only once the step is fitted, after 6 x 2^20.
  'a short loop, equal sizes': {
    // libCacheSim draws by the low bits of a congruential generator, which costs it 4 points with 200 objects.
    cacheBytes: 199,
    make: () => loopAndSkew(7, { count: 10e6, loop: 200, looping: 0.6, others: 20_000, nextSize: oneByte }),
  },
};

/** The two directions of a ring's link K are links 2K and 2K + 1. A route takes the fewer hops. */
function ringRoute(random, nodes) {
  const [first, hops, direction] = [draw(random, nodes), 1 + draw(random, nodes >> 1), draw(random, 2)];
  return Array.from({ length: hops }, (_, hop) => 2 * ((first + hop) % nodes) + direction);
}

/** Flows of 1 to 500 MB start within `seconds`. Streams, capped at 1 to 40 MB/s, make up `streamShare` of them. */
function ringScenario(seed, { capacities, count, seconds, streamShare }) {
  const random = randomLcg(seed);
  const flows = Array.from({ length: count }, () => {
    const isStream = random() < streamShare;
    return {
      at: draw(random, 1000 * seconds) / 1000,
      bytes: 1e6 + draw(random, 499e6),
      links: ringRoute(random, capacities.length),
      bytesPerSecond: isStream ? 1e6 + draw(random, 39e6) : 0,
      isStream,
    };
  });
  return { capacities: capacities.flatMap((capacity) => [capacity, capacity]), flows };
}

/** Bytes a second of each link. */
const EVEN = Array(5).fill(125e6);
const UNEVEN = [1250e6, 125e6, 50e6, 300e6, 12.5e6, 125e6, 75e6, 500e6, 125e6];

export const FLOW_INPUTS = {
  'transfers that start together': ringScenario(1, {
    capacities: EVEN,
    count: 40,
    seconds: 0,
    streamShare: 0,
  }),
  'staggered transfers': ringScenario(2, { capacities: EVEN, count: 100, seconds: 30, streamShare: 0 }),
  'capped streams': ringScenario(3, { capacities: EVEN, count: 100, seconds: 30, streamShare: 1 }),
  'both, on unequal links': ringScenario(4, {
    capacities: UNEVEN,
    count: 200,
    seconds: 100,
    streamShare: 0.5,
  }),
};
