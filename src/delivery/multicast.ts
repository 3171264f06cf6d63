import { IdPool } from '../base/id-pool.js';
import { IndexedHeap, NONE } from '../base/indexed-heap.js';
import { POSITION_TOLERANCE } from '../base/intervals.js';
import { READS_PER_REPORT, type Progress } from '../base/progress.js';
import type { Random } from '../base/random.js';
import { nextDowntime, type Outage } from '../topology/failures.js';
import { lengthSeconds, type Trace } from '../trace/trace.js';
import { Dependents, type HarmReporter, type StageOutput } from '../model/dependents.js';
import { ermt, patching } from './merging.js';
import type { DeliveryObserver } from './observer.js';
import type { MergingOptions } from './options.js';
import { Client, SiteTitle } from './stream-and-client.js';
import { ReadLog } from '../model/read-log.js';
import { Server, type ServerContext } from './server.js';
import { SetTopCache } from './set-top-cache.js';
import { Sessions } from '../trace/sessions.js';

interface MulticastRun {
  readonly trace: Trace;
  /** The VHO of each request. */
  readonly site: Uint16Array;
  readonly origin: number;
  readonly outages: readonly Outage[];
  /** Receives harm, indexed by request. */
  readonly reportHarm: HarmReporter;
  /** Reports that the last `seconds` of a request will not be played, because its site is down. */
  readonly cutOff: (request: number, seconds: number) => void;
  /** Reports that `viewers` more viewers play at a VHO between two times. -1 takes back video that never arrived. */
  readonly watched: (site: number, from: number, to: number, viewers: number) => void;
  readonly random: Random;
  readonly observer: DeliveryObserver;
  readonly progress?: Progress;
}

/** A set-top cache that holds fewer seconds than this is treated as absent. */
const MIN_CACHE_SECONDS = 2;

function setTopCache(options: MergingOptions, bytesPerSecond: number): SetTopCache {
  const capacity = options.cache / bytesPerSecond >= MIN_CACHE_SECONDS ? options.cache / bytesPerSecond : 0;
  const block = capacity < Infinity ? Math.min(options['purge-block'], capacity / 2) : 0;
  return new SetTopCache(capacity, block, options.purge);
}

/** Runs the delivery stage with stream merging, and returns the streams as the reads of the VHOs' caches. */
export function multicast(run: MulticastRun, options: MergingOptions): StageOutput {
  const { trace, site, origin, outages } = run;
  const { titles, requests } = trace;
  const count = requests.start.length;
  const clock = { now: 0 };
  const due = new IndexedHeap();
  const reads = new ReadLog(count);
  const viewings = new Sessions(trace, site);
  const merging = options.scheme === 'ermt' ? ermt : patching(options.threshold);
  const clients: (Client | undefined)[] = [];
  const ids = new IdPool();
  const dependents = new Dependents();
  /** Requests that start a viewing anew, because the site went down during the request before. */
  const restarts = new Set<number>();
  const shutdowns = outages.filter(({ kind }) => kind === 'site').sort((a, b) => b.from - a.from);
  let request = 0;
  const context: ServerContext = { ...run, clock, options, due, reads, viewings, merging, onLeft };
  const servers: Server[] = [];
  const siteTitles: Map<number, SiteTitle>[] = [];
  /** The servers that have had an event in the current instant. */
  const unsettled: Server[] = [];

  function serverAt(vho: number): Server {
    const server = (servers[vho] ??= new Server(context));
    if (!unsettled.includes(server)) unsettled.push(server);
    return server;
  }

  function onLeft(client: Client, cause?: 'defected' | 'failed'): void {
    clients[client.id] = undefined;
    ids.release(client.id);
    dependents.attribute(client.received, client.played);
    for (const { zero, from, to } of client.played)
      run.watched(client.siteTitle.site, zero + from, zero + to, 1);
    if (cause === 'failed') fail(client.request, client.toPlay);
    if (cause !== 'defected') return;
    for (let rest = client.request; rest !== NONE; rest = viewings.after(rest))
      run.reportHarm(rest, { harm: cause, from: 0, to: Infinity, lag: 0 });
  }

  /**
   * Fails a viewing's requests from `first` up to the present. `seconds` of the request `first` were still to be
   * played.
   */
  function fail(first: number, seconds: number): void {
    let rest = first;
    for (; rest !== NONE && rest < request; rest = viewings.after(rest))
      run.cutOff(rest, rest === first ? seconds : viewings.seconds(rest));
    if (rest !== NONE) restarts.add(rest);
  }

  function advanceTo(time: number): void {
    while (shutdowns.length > 0 && shutdowns.at(-1)!.from <= time) {
      const { index: vho, from } = shutdowns.pop()!;
      playUntil(Math.max(from, clock.now));
      for (const client of clients) if (client?.siteTitle.site === vho) serverAt(vho).fail(client);
    }
    playUntil(time);
  }

  function playUntil(time: number): void {
    for (;;) {
      const isDue = due.topKey <= time && due.topKey < Infinity;
      const isInstantOver = !isDue || due.topKey > clock.now + POSITION_TOLERANCE;
      if (isInstantOver && unsettled.length > 0) {
        unsettled.pop()!.settle();
      } else if (isDue) {
        const client = clients[due.top]!;
        clock.now = due.topKey;
        serverAt(client.siteTitle.site).step(client);
      } else break;
    }
    clock.now = time;
  }

  function siteTitleOf(vho: number, title: number): SiteTitle {
    const ofSite = (siteTitles[vho] ??= new Map());
    if (!ofSite.has(title)) ofSite.set(title, new SiteTitle(vho, title, lengthSeconds(titles, title)));
    return ofSite.get(title)!;
  }

  for (; request < count; request++) {
    if (request % READS_PER_REPORT === 0) run.progress?.(request / count);
    const time = requests.start[request] - origin;
    const isShutdownDue = shutdowns.length > 0 && shutdowns.at(-1)!.from <= time;
    if (isShutdownDue) advanceTo(time);
    if (!viewings.isFirst(request) && !restarts.delete(request)) continue;
    advanceTo(time);
    const title = requests.title[request];
    const bytesPerSecond = titles.bitrateBps[title] / 8;
    if (bytesPerSecond === 0) {
      dependents.add(reads.passObject(request, site[request], title, origin + time), request, 0, 0, Infinity);
      continue;
    }
    if (nextDowntime(outages, site[request], time) === time) {
      run.cutOff(request, viewings.seconds(request));
      restarts.add(viewings.after(request));
      continue;
    }
    const siteTitle = siteTitleOf(site[request], title);
    const client = new Client(ids.acquire(), siteTitle, request, setTopCache(options, bytesPerSecond));
    clients[client.id] = client;
    serverAt(siteTitle.site).arrive(client);
  }
  advanceTo(Infinity);
  const streams = reads.reads();
  const reportHarm: HarmReporter = (stream, impairment) =>
    dependents.forEach(streams.tag[stream], impairment, (viewer, part, lead) => {
      run.reportHarm(viewer, part);
      if (part.harm === 'stalled' || titles.bitrateBps[streams.title[stream]] === 0) return;
      const zero = streams.start[stream] - origin - streams.offset![stream] + lead;
      run.watched(streams.site[stream], zero + part.from, zero + part.to, -1);
    });
  return { reads: streams, reportHarm };
}
