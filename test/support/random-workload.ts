import fc from 'fast-check';
import { randomStream } from '../../src/base/random.js';
import { buildTopology, siteWithDefaults } from '../../src/topology/build.js';
import { DAY, HOUR, MB, MINUTE } from './workload.js';

/** A smaller seed gives no simpler case, so these do not shrink. */
export const seeds = fc.noShrink(fc.noBias(fc.nat()));

/** `links` are `[a, b, bits per second]`, where 0 is the VSO and n is `vn`. `sites` has one entry per VHO. */
export function topologyOf(sites, links) {
  return buildTopology(
    'test',
    [siteWithDefaults('vso', 'vso'), ...sites.map((site, n) => siteWithDefaults(`v${n + 1}`, 'vho', site))],
    links.map(([a, b, capacityBps]) => ({ a, b, capacityBps, weight: 1 })),
  );
}

/** A ring of three to five VHOs, at times with a chord or an unlimited link. Caches hold about four titles. */
function randomTopology(pick, between, megabyte) {
  const vhos = pick([3, 4, 5]);
  const ends = Array.from({ length: vhos + 1 }, (_, site) => [site, (site + 1) % (vhos + 1)]);
  const unlimited = pick([-1, -1, 0, 2]);
  if (pick([false, false, true])) ends.push([1, 3]);
  return topologyOf(
    Array.from({ length: vhos }, () => ({ cacheBytes: Math.round(between(150, 300) * megabyte) })),
    ends.map(([a, b], link) => [a, b, link === unlimited ? Infinity : pick([3e6, 3e6, 7e6])]),
  );
}

/** Requests come in the same hours each day, so that forecasts say something: round midnight and 6 am. */
const BUSY_HOURS = [
  [0, 50 * MINUTE],
  [5.7 * HOUR, 6.3 * HOUR],
  [23.3 * HOUR, DAY],
];

/** Replaces title n by a copy with a new id every 0.7 n days. Title 0 stays. */
function renewTitles(titles, requests) {
  for (const request of requests) {
    const lifetime = 0.7 * DAY * Number(request.title.slice(1)) || Infinity;
    const id = `${request.title}.${Math.floor(request.at / lifetime)}`;
    titles[id] ??= { ...titles[request.title] };
    request.title = id;
  }
}

/**
 * A small, congested network and a log of whole, partial, resumed and empty viewings and of objects.
 * `haste` shrinks the titles, caches and busy hours alike, which puts more decisions into each minute.
 * `ownBitrates` gives each title a different one. With `churn`, most titles give way to a new one every few days.
 */
export function randomCase(
  seed,
  { days = 2, requestsPerDay = 120, haste = 1, ownBitrates = false, churn = false } = {},
) {
  const megabyte = MB / haste;
  const random = randomStream(seed, 'test case');
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const between = (low, high) => low + (high - low) * random();
  const topology = randomTopology(pick, between, megabyte);

  const titles = {};
  for (let title = 0; title < 12; title++) {
    const size = Math.round((title === 9 ? between(200, 350) : between(20, 90)) * megabyte);
    titles[`t${title}`] = { size, bitrate: title % 4 === 3 ? 0 : pick([1.1e6, 2.3e6]) };
    if (ownBitrates) titles[`t${title}`].bitrate *= (3 + title) / 16;
  }

  const requests = Array.from({ length: days * requestsPerDay }, () => {
    const day = Math.floor(random() * days);
    const [from, to] = pick(BUSY_HOURS);
    // Multiples of 2^-10 s stay exact as epoch seconds.
    const at = day * DAY + Math.floor(between(from, from + (to - from) / haste) * 1024) / 1024;
    // Taste drifts, so that yesterday's forecast is sometimes wrong.
    const title = `t${(Math.floor(12 * random() ** 2) + Math.floor(day / 3)) % 12}`;
    const request = { at, title, site: pick(topology.sites.slice(1)).id };
    if (!titles[title].bitrate) return request;
    const length = (8 * titles[title].size) / titles[title].bitrate;
    const duration = random() < 0.03 ? 0 : pick([Infinity, between(0, length), between(0, length / 4)]);
    return { ...request, duration, offset: pick([0, 0, between(0, 1.05 * length)]) };
  }).sort((a, b) => a.at - b.at);

  if (churn) renewTitles(titles, requests);
  return { topology, workload: { titles, requests } };
}

/** The same with round times and sizes, as in real logs, so that events and scores often tie exactly. */
export function roundCase(seed, shape) {
  const { topology, workload } = randomCase(seed, shape);
  const roundDown = (value, step) => Math.floor(value / step) * step;
  for (const title of Object.values(workload.titles)) {
    title.size = roundDown(title.size, 15 * MB);
    title.bitrate = roundDown(title.bitrate, 1e6);
  }
  for (const request of workload.requests) {
    for (const time of ['at', 'duration', 'offset']) request[time] &&= roundDown(request[time], 15);
  }
  return { topology, workload };
}
