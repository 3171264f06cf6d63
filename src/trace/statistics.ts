import FlatQueue from 'flatqueue';
import { watchedSeconds, type Trace } from './trace.js';

/** Request counts from the most requested title down. Titles that nobody requests come last, with 0. */
export function requestsByRank({ titles, requests }: Trace): Uint32Array {
  const counts = new Uint32Array(titles.sizeBytes.length);
  for (const title of requests.title) counts[title]++;
  return counts.sort().reverse();
}

/** The bytes that a request reads. An object is read whole. */
export function watchedBytes(trace: Trace, request: number): number {
  const title = trace.requests.title[request];
  const bitrate = trace.titles.bitrateBps[title];
  return bitrate === 0
    ? trace.titles.sizeBytes[title]
    : Math.round((watchedSeconds(trace, request) * bitrate) / 8);
}

/** The largest number of requests that start within any period of `seconds`. */
export function peakRequestsWithin({ requests: { start } }: Trace, seconds: number): number {
  let peak = 0;
  for (let first = 0, last = 0; last < start.length; last++) {
    while (start[last] - start[first] >= seconds) first++;
    peak = Math.max(peak, last - first + 1);
  }
  return peak;
}

/** The most viewings in progress at once, and the greatest sum of their bitrates, over all sites. */
export function peakDemand(trace: Trace): { viewers: number; bps: number } {
  const { start, title } = trace.requests;
  const bitratesByEnd = new FlatQueue<number>();
  const peak = { viewers: 0, bps: 0 };
  let bps = 0;
  for (let request = 0; request < start.length; request++) {
    const seconds = watchedSeconds(trace, request);
    if (seconds === 0) continue;
    while ((bitratesByEnd.peekValue() ?? Infinity) <= start[request]) bps -= bitratesByEnd.pop() as number;
    const bitrate = trace.titles.bitrateBps[title[request]];
    bitratesByEnd.push(bitrate, start[request] + seconds);
    bps += bitrate;
    peak.viewers = Math.max(peak.viewers, bitratesByEnd.length);
    peak.bps = Math.max(peak.bps, bps);
  }
  return peak;
}
