// Summary statistics of a trace, independent of any cache or network, for `vodring inspect`.
import { DateTime } from 'luxon';
import { medianSorted } from 'simple-statistics';
import { DAY, HOUR } from '../base/quantity.js';
import { repeatedRequests } from './import/anomalies.js';
import { sampleShare } from './sample.js';
import { peakRequestsWithin, peakDemand, requestsByRank, watchedBytes } from './statistics.js';
import { textAt } from './text-table.js';
import { libraryBytes, spanSeconds, watchedSeconds, type LabelColumn, type Trace } from './trace.js';

/** Statistics by name. A name ends in its unit, and null means that the trace lacks the data. */
type Figures = Record<string, string | number | null>;

function ratio(part: number, whole: number): number | null {
  return whole > 0 ? part / whole : null;
}

function total(values: Float64Array | Uint32Array): number {
  let sum = 0;
  for (const value of values) sum += value;
  return sum;
}

/** The median, or null if there are no values. Sorts `values` in place. */
function median(values: Float64Array): number | null {
  return values.length > 0 ? medianSorted(values.sort() as unknown as number[]) : null;
}

function timing(trace: Trace): Figures {
  const { start } = trace.requests;
  const dateOf = (time: number): string | null =>
    DateTime.fromSeconds(time, { zone: trace.timezone }).toISO({ suppressMilliseconds: true });
  return {
    first_request: dateOf(start[0]),
    last_request: dateOf(start[start.length - 1]),
    span_seconds: spanSeconds(trace),
    requests_per_day: ratio(start.length * DAY, spanSeconds(trace)),
    peak_hour_requests: peakRequestsWithin(trace, HOUR),
  };
}

function popularity(trace: Trace): Figures {
  const counts = requestsByRank(trace).filter((count) => count > 0);
  const top = (percent: number): number =>
    total(counts.subarray(0, Math.ceil((counts.length * percent) / 100))) / trace.requests.start.length;
  return {
    titles: trace.titles.sizeBytes.length,
    requested_titles: counts.length,
    once_requested_titles: counts.filter((count) => count === 1).length,
    top_1_percent_ratio: top(1),
    top_10_percent_ratio: top(10),
  };
}

function sizes(trace: Trace): Figures {
  const { sizeBytes } = trace.titles;
  const requested = new Float64Array(sizeBytes.length);
  for (const title of trace.requests.title) requested[title] = sizeBytes[title];
  return {
    library_bytes: libraryBytes(trace),
    requested_library_bytes: total(requested),
    median_title_bytes: median(sizeBytes.slice()),
    largest_title_bytes: sizeBytes.reduce((highest, size) => Math.max(highest, size)),
  };
}

function viewings(trace: Trace): Figures {
  const { title } = trace.requests;
  const seconds = new Float64Array(title.length);
  let [count, bytes] = [0, 0];
  for (let request = 0; request < title.length; request++) {
    bytes += watchedBytes(trace, request);
    if (trace.titles.bitrateBps[title[request]] > 0) seconds[count++] = watchedSeconds(trace, request);
  }
  const peak = count > 0 ? peakDemand(trace) : undefined;
  return {
    watched_bytes: bytes,
    peak_viewers: peak?.viewers ?? null,
    peak_demand_bps: peak?.bps ?? null,
    median_viewing_seconds: median(seconds.subarray(0, count)),
    mean_viewing_seconds: ratio(total(seconds), count),
  };
}

function requestsByLabel({ codes, labels }: LabelColumn): Uint32Array {
  const counts = new Uint32Array(labels.ends.length);
  for (const code of codes) counts[code]++;
  return counts;
}

function sites({ requests: { site } }: Trace): Figures {
  if (!site) return { sites: null, busiest_site: null, busiest_site_ratio: null };
  const counts = requestsByLabel(site);
  const busiest = counts.reduce((best, count, code) => (count > counts[best] ? code : best), 0);
  return {
    sites: counts.filter((count) => count > 0).length,
    busiest_site: textAt(site.labels, busiest),
    busiest_site_ratio: counts[busiest] / site.codes.length,
  };
}

/** The request indexes, grouped by label and in time order within each label. */
function groupedByLabel(column: LabelColumn): Uint32Array {
  let before = 0;
  const next = requestsByLabel(column).map((count) => (before += count) - count);
  const order = new Uint32Array(column.codes.length);
  column.codes.forEach((code, request) => (order[next[code]++] = request));
  return order;
}

/**
 * The hit ratio and byte hit ratio of infinite caches, where only a title's first request misses. There is one cache,
 * or one per label of `site`. Sites are processed in turn, so that memory is needed per title only.
 */
function ceiling(trace: Trace, site?: LabelColumn): (number | null)[] {
  const { title } = trace.requests;
  const order = site && groupedByLabel(site);
  const lastCache = new Int32Array(trace.titles.sizeBytes.length).fill(-1);
  let [hits, hitBytes, allBytes] = [0, 0, 0];
  for (let at = 0; at < title.length; at++) {
    const request = order?.[at] ?? at;
    const cache = site?.codes[request] ?? 0;
    const bytes = watchedBytes(trace, request);
    allBytes += bytes;
    if (lastCache[title[request]] === cache) {
      hits++;
      hitBytes += bytes;
    }
    lastCache[title[request]] = cache;
  }
  return [hits / title.length, ratio(hitBytes, allBytes)];
}

function ceilings(trace: Trace): Figures {
  const { site } = trace.requests;
  const [hits, bytes] = ceiling(trace);
  const [siteHits, siteBytes] = site ? ceiling(trace, site) : [null, null];
  return {
    max_hit_ratio: hits,
    max_byte_hit_ratio: bytes,
    max_site_hit_ratio: siteHits,
    max_site_byte_hit_ratio: siteBytes,
  };
}

export function inspectTrace(trace: Trace): Figures {
  return {
    trace: trace.name,
    sample_ratio: sampleShare(trace),
    requests: trace.requests.start.length,
    repeated_requests: repeatedRequests(trace.requests, trace.titles.sizeBytes.length).length,
    ...timing(trace),
    ...popularity(trace),
    ...sizes(trace),
    ...viewings(trace),
    ...sites(trace),
    ...ceilings(trace),
  };
}
