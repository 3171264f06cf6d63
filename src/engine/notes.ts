// Builds a run's notes: the caveats that a reader of its figures needs, in plain words.
import {
  DAY,
  formatBytes,
  formatCount,
  formatDuration,
  formatGrouped,
  formatList,
  formatPercent,
} from '../base/quantity.js';
import type { SourceRule } from '../directory/sources.js';
import type { RunConfig } from '../model/config.js';
import { DAY_WEIGHTS } from '../model/forecast-weights.js';
import type { PolicyDefinition } from '../policies/policy.js';
import { FALLBACK, needsFallback } from '../policies/site-policies.js';
import { someOf } from '../topology/build.js';
import { nameOf } from '../topology/failures.js';
import { hasCache } from '../topology/topology.js';
import { describeWhatIfs } from '../trace/what-ifs.js';
import { harmText, OVERLOAD_REMEDY, OVERLOADED, overloadText } from '../metrics/harm-words.js';
import type { Tables } from '../metrics/tables.js';

interface RunFacts extends Tables {
  readonly config: RunConfig;
  readonly policy: PolicyDefinition;
  readonly source: SourceRule;
  /** Whether the policy of any cache forecasts from earlier days. */
  readonly needsHistory: boolean;
  /** Whether the policy of any cache has a window of off-peak fill. */
  readonly hasFill: boolean;
  /** By site: the share of its cache that its policy may write in a day. */
  readonly writeBudgets: readonly number[];
  readonly requestCount: number;
  readonly libraryBytes: number;
  readonly sampleShare: number;
  readonly timezone: string;
  readonly prefetches: boolean;
  readonly hasSeries: boolean;
  /** The start of the first day, not counting stray dates, on the run's clock. */
  readonly firstDay: number;
  /** The time of the last request, on the run's clock. */
  readonly lastRequest: number;
}

/** A log of fewer days gets no warm-up unless one is asked for. */
const SHORT_LOG_DAYS = 14;
/** A write budget is paced, so one that binds is seldom spent to the last byte. */
const SPENT_SHARE = 0.8;

function sampleNote({ sampleShare }: RunFacts): string | undefined {
  if (sampleShare === 1) return undefined;
  return (
    `The trace is a sample of ${formatPercent(sampleShare)} of the titles, so caches, RAM and links were cut to that ` +
    'share. Bytes and counts are those of the sample: divide them by the share to estimate the whole.'
  );
}

function whatIfNote({ config, libraryBytes }: RunFacts): string | undefined {
  const whatIfs = describeWhatIfs(config);
  if (whatIfs.length === 0) return undefined;
  const library =
    config.bitrateFactor === undefined
      ? ''
      : ` The library is then ${formatBytes(libraryBytes)}, and a cache given as a percentage is a share of that.`;
  return `This is a what-if, with ${formatList(whatIfs)} of the trace.${library}`;
}

function warmupNote({ config, summary, requestCount, firstDay }: RunFacts): string | undefined {
  if (summary.requests === requestCount) return undefined;
  return (
    `The first ${formatDuration(config.warmupSeconds - firstDay)} warmed the caches up, so ` +
    `${formatCount(requestCount - summary.requests, 'request')} of ${formatGrouped(requestCount)} ` +
    'went uncounted. --warmup changes that.'
  );
}

function startNote({ config, policy, daily, ram }: RunFacts): string | undefined {
  const runsAlone = config.topology.sites.every((site) => site.policy === undefined);
  const hasNothingToWarm = policy.holdsLibrary || (policy.name === 'none' && ram.length === 0 && runsAlone);
  if (hasNothingToWarm || config.warmupSeconds > 0) return undefined;
  if (config.warmupRepeat) {
    return (
      'One pass of the log warmed the caches up. A repeat understates the load, since every title has been ' +
      'seen before, and a cold start (--warmup 0) overstates it.'
    );
  }
  if (daily.filter((day) => day.requests > 0).length >= SHORT_LOG_DAYS) return undefined;
  return (
    'The log is short, so the caches began empty. A cold start overstates the load. Try --warmup repeat too, ' +
    'which understates it.'
  );
}

function loadNote({ summary, overloads, timezone }: RunFacts): string | undefined {
  if (overloads.length === 0) return undefined;
  const viewers = summary.underflows > 0 ? ` Of all viewings, ${harmText(summary)}.` : '';
  return `${OVERLOADED}: ${overloadText(overloads, timezone)}.${viewers} ${OVERLOAD_REMEDY}`;
}

function budgetNote({ config, overloads, siteDaily, writeBudgets }: RunFacts): string | undefined {
  if (overloads.length === 0) return undefined;
  const budgets = new Map(config.topology.sites.map(({ id }, site) => [id, writeBudgets[site]]));
  const spent = siteDaily.filter(
    (day) => day.cache_bytes && day.written_bytes >= SPENT_SHARE * budgets.get(day.site)! * day.cache_bytes,
  );
  if (spent.length === 0) return undefined;
  return (
    `The write budget ran out at ${someOf([...new Set(spent.map((day) => day.site))])}, so misses were streamed that ` +
    'could have been stored. Before buying a faster link, try a larger budget= or budget=unlimited.'
  );
}

function historyNote({ config, needsHistory, lastRequest }: RunFacts): string | undefined {
  if (!needsHistory || config.warmupRepeat || config.warmupSeconds >= DAY) return undefined;
  const remedy = `It is meant to have ${DAY_WEIGHTS.length} days of warm-up to forecast from.`;
  return lastRequest < DAY
    ? `The policy had no history: the trace ends on its first day, so nothing was forecast from earlier days. ${remedy}`
    : `The policy had no history on day 0, which is among the measured days. ${remedy}`;
}

function unusedCacheNote({ sites, peerTraffic }: RunFacts): string | undefined {
  const senders = new Set(peerTraffic.map((row) => row.source));
  const unused = sites.filter(
    (row) =>
      hasCache(row) &&
      row.cache_bytes !== 0 &&
      row.requests + row.upstream_reads === 0 &&
      !senders.has(row.site),
  );
  if (unused.length === 0) return undefined;
  const names = someOf(unused.map((row) => row.site));
  const subject = unused.length > 1 ? `The caches of ${names} were` : `The cache of ${names} was`;
  const remedy = unused.some((row) => row.role === 'vho')
    ? 'A site without homes caches for others only with "role: parent", or under source=path or source=hash.'
    : 'A parent sees only the misses whose route from the VSO passes through it.';
  return `${subject} never used: no measured request or miss came there. ${remedy}`;
}

function fallbackNote({ config, policy }: RunFacts): string | undefined {
  if (!config.topology.sites.some((site) => needsFallback(site, policy))) return undefined;
  return (
    `Parent caches ran ${FALLBACK}, because the policy follows a site's own viewers and a parent has none. ` +
    'To choose another, give the parent a "policy" in a topology file.'
  );
}

function upstreamNote({ summary }: RunFacts): string | undefined {
  if (summary.upstream_reads === 0 || summary.reads === 0) return undefined;
  return (
    "Hits and TMT are counted at the viewer's own VHO, so what a cache upstream serves is a miss there. " +
    'origin_bytes is what the VSO still had to send.'
  );
}

function fillNote({ hasFill, summary, timezone }: RunFacts): string | undefined {
  if (!hasFill) return undefined;
  return summary.placement_bytes > 0
    ? 'Off-peak fill takes all the capacity that viewers leave, and is counted in the utilisation of the links.'
    : `Nothing was placed in the measured time. The hours of fill= are those of the trace's time zone, ${timezone}.`;
}

function firstMissNote({ summary, source }: RunFacts): string | undefined {
  const { reads, hits, first_time_misses: first } = summary;
  // Under hashing the hit ratio is low by design.
  if (source === 'hash' || hits >= reads / 2 || first < (reads - hits) / 2) return undefined;
  return (
    `The hit ratio is low because ${formatPercent(first / reads)} of reads are first-time misses: the site had ` +
    'never been asked for that unit, so a larger cache would not help them.'
  );
}

function failureNote({ summary: { failed_requests: failed } }: RunFacts): string | undefined {
  if (failed === 0) return undefined;
  return `${formatCount(failed, 'request')} failed in whole or part: the site was down or out of feeds or memory, a shared feed was lost, or every holder was out of reach or at its egress limit.`;
}

function lateOutageNote({ config, lastRequest }: RunFacts): string | undefined {
  const missed = config.outages.filter(({ from, to }) => from > lastRequest || to <= config.warmupSeconds);
  if (missed.length === 0) return undefined;
  const names = missed.map((outage) => nameOf(config.topology, outage)).join(', ');
  return `No measured request falls in the failure of ${names}. Its times count from the start of day 0.`;
}

function deadlineNote({ hardware, config }: RunFacts): string | undefined {
  if (config.hardware.isOff) return undefined;
  const worst = hardware.reduce((highest, row) =>
    row.missed_deadlines > highest.missed_deadlines ? row : highest,
  );
  if (worst.missed_deadlines === 0) return undefined;
  return (
    `On the hardware "${config.hardware.name}", ${worst.site} would miss the 1 s deadline in ` +
    `${formatCount(worst.missed_deadlines, 'round')}, the longest taking ${formatDuration(worst.peak_service_seconds)}. ` +
    'The other figures assume that it keeps up.'
  );
}

function defectionNote({ delivery: [counts] }: RunFacts): string | undefined {
  const lost = Number(counts?.waiting_defections ?? 0) + Number(counts?.blocking_defections ?? 0);
  if (lost === 0) return undefined;
  return (
    `${formatCount(lost, 'viewer')} (${formatPercent(lost / Number(counts.viewings))}) gave up for lack of a ` +
    'channel. They count as harmed, and what they did not watch is in no figure of bytes. The view delivery_summary has more.'
  );
}

function libraryNote({ policy, libraryBytes }: RunFacts): string | undefined {
  if (!policy.holdsLibrary) return undefined;
  return `Each VHO was given a cache of ${formatBytes(libraryBytes)}, the whole library, whatever the topology says.`;
}

function prefetchNote({ prefetches, hasSeries, summary }: RunFacts): string | undefined {
  if (!prefetches || summary.prefetch_bytes > 0) return undefined;
  return hasSeries
    ? 'Nothing was fetched ahead: each next episode was not known to be released, was cached already, or was ' +
        'declined. A policy that admits by past requests declines an episode that has had none.'
    : 'Nothing was fetched ahead, because the trace has no series. Import a catalogue with the columns series and ' +
        'episode, or generate cable with series=38%.';
}

/** The notes that apply to a run. */
export function notesOn(run: RunFacts): string[] {
  const notes = [
    whatIfNote,
    sampleNote,
    warmupNote,
    startNote,
    libraryNote,
    unusedCacheNote,
    fallbackNote,
    upstreamNote,
    historyNote,
    fillNote,
    loadNote,
    budgetNote,
    failureNote,
    defectionNote,
    lateOutageNote,
    deadlineNote,
    prefetchNote,
    firstMissNote,
  ];
  return notes.flatMap((note) => note(run) ?? []);
}
