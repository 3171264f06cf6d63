// The workloads on which coop is compared with its rivals, and the figures of one run.
import { join } from 'node:path';
import { generateTrace, readTrace, simulate } from '../dist/index.js';

const HOUR = 3600;
const DAY = 24 * HOUR;
/** The set-top log has 92 days. */
const HALF_DAYS = 46;

const cable = (settings, topology = 'warren') => ({
  topology,
  load: ({ seed }) =>
    generateTrace('cable', { seed, settings: { requests: '460k', titles: 1263, ...settings } }),
});

async function setTop(data) {
  const [log, catalog] = ['viewings', 'catalog'].map((name) => join(data, 'set-top', `${name}.csv.gz`));
  return (await readTrace([log], { catalog, timezone: 'Asia/Shanghai' })).trace;
}

function firstDays(trace, days) {
  const { start, title, duration, site } = trace.requests;
  const count = start.findIndex((time) => time >= start[0] + days * DAY);
  const cut = (column) => column.subarray(0, count);
  const requests = { start: cut(start), title: cut(title), duration: cut(duration) };
  return { ...trace, requests: { ...requests, site: { ...site, codes: cut(site.codes) } } };
}

/** Each case's `load` takes a seed and the folder of real logs. */
export const CASES = {
  cable: cable({}),
  'churn-0.5': cable({ churn: 0.5 }),
  'churn-0.2': cable({ churn: 0.2 }),
  chicago: cable({ sites: 9 }, 'chicago'),
  catchup: { topology: 'single', load: ({ seed }) => generateTrace('catchup', { seed }) },
  'set-top-first-half': { isReal: true, load: async ({ data }) => firstDays(await setTop(data), HALF_DAYS) },
  'set-top-second-half': { isReal: true, warmup: `${HALF_DAYS}d`, load: ({ data }) => setTop(data) },
  'set-top': { isReal: true, load: ({ data }) => setTop(data) },
};

/** The bytes on the busiest link direction in the busy hour, which is the hour of the day with the most requests. */
function busyHourBytes({ requests }, { origin, links, linkMinutes: { direction, minute, bytes } }) {
  const hourOf = (seconds) => Math.floor(seconds / HOUR) % 24;
  const counts = new Array(24).fill(0);
  for (const start of requests.start) counts[hourOf(start - origin)]++;
  const busyHour = counts.indexOf(Math.max(...counts));
  const sums = new Float64Array(links.length);
  bytes.forEach((sent, row) => (sums[direction[row]] += hourOf(60 * minute[row]) === busyHour ? sent : 0));
  return Math.max(...sums);
}

/** Links are fast enough that no policy harms a viewer, so all can be ranked on traffic. */
export function measure(trace, { topology, warmup }, cache, policy) {
  const result = simulate(trace, { policy, topology, warmup, cache, link: '100Gbps' });
  const { tlt_bytes: tlt, blt_bytes: blt, overwrite_per_day: wear, harmed_requests: harmed } = result.summary;
  if (harmed > 0) throw new Error(`${policy} harmed ${harmed} viewers, so its traffic cannot be compared.`);
  return { policy, tlt, blt, wear: wear ?? 0, busyHour: busyHourBytes(trace, result) };
}
