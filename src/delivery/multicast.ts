import { IndexedHeap } from '../base/indexed-heap.js';
import { SAME_PLACE } from '../base/position.js';
import { READS_PER_REPORT, type Progress } from '../base/progress.js';
import type { Random } from '../base/random.js';
import { lengthSeconds, type Trace } from '../trace/trace.js';
import { ermt, patching } from './merging.js';
import type { DeliveryObserver } from './observer.js';
import type { MergingOptions } from './options.js';
import { Client, Programme } from './parties.js';
import { ReadLog } from './read-log.js';
import type { Reads } from './reads.js';
import { Server, type ServerContext } from './server.js';
import { SetTopCache } from './set-top-cache.js';
import { Viewings } from './viewings.js';

interface MulticastRun {
  readonly trace: Trace;
  /** The VHO of each request. */
  readonly site: Uint16Array;
  readonly origin: number;
  readonly random: Random;
  readonly observer: DeliveryObserver;
  readonly progress?: Progress;
}

/** A set-top cache that holds fewer seconds than this is as good as none. */
const SMALLEST_CACHE_SECONDS = 2;

function setTopCache(options: MergingOptions, pace: number): SetTopCache {
  const capacity = options.cache / pace >= SMALLEST_CACHE_SECONDS ? options.cache / pace : 0;
  const block = capacity < Infinity ? Math.min(options['purge-block'], capacity / 2) : 0;
  return new SetTopCache(capacity, block, options.purge);
}

/** Serves the viewings by merged streams, and returns those as the reads of the VHOs' caches. */
export function multicast(run: MulticastRun, options: MergingOptions): Reads {
  const { trace, site, origin } = run;
  const { titles, requests } = trace;
  const count = requests.start.length;
  const clock = { now: 0 };
  const due = new IndexedHeap();
  const reads = new ReadLog(count);
  const viewings = new Viewings(trace, site);
  const merging = options.scheme === 'ermt' ? ermt : patching(options.threshold);
  const clients: Client[] = [];
  const freeIds: number[] = [];
  const gone = (client: Client): void => void freeIds.push(client.id);
  const context: ServerContext = { ...run, clock, options, due, reads, viewings, merging, gone };
  const servers: Server[] = [];
  const programmes: Map<number, Programme>[] = [];
  /** Those at which something has happened in this instant. */
  const unsettled: Server[] = [];

  function serverAt(vho: number): Server {
    const server = (servers[vho] ??= new Server(context));
    if (!unsettled.includes(server)) unsettled.push(server);
    return server;
  }

  function advanceTo(time: number): void {
    for (;;) {
      const isDue = due.topKey <= time && due.topKey < Infinity;
      const isInstantOver = !isDue || due.topKey > clock.now + SAME_PLACE;
      if (isInstantOver && unsettled.length > 0) {
        unsettled.pop()!.settle();
      } else if (isDue) {
        const client = clients[due.top];
        clock.now = due.topKey;
        serverAt(client.programme.site).step(client);
      } else break;
    }
    clock.now = time;
  }

  function programmeOf(vho: number, title: number): Programme {
    const ofSite = (programmes[vho] ??= new Map());
    if (!ofSite.has(title)) ofSite.set(title, new Programme(vho, title, lengthSeconds(titles, title)));
    return ofSite.get(title)!;
  }

  for (let request = 0; request < count; request++) {
    if (request % READS_PER_REPORT === 0) run.progress?.(request / count);
    if (!viewings.isFirst(request)) continue;
    advanceTo(requests.start[request] - origin);
    const title = requests.title[request];
    const pace = titles.bitrateBps[title] / 8;
    if (pace === 0) {
      reads.passObject(request, site[request], title, origin + clock.now);
      continue;
    }
    const programme = programmeOf(site[request], title);
    const client = new Client(
      freeIds.pop() ?? clients.length,
      programme,
      request,
      setTopCache(options, pace),
    );
    clients[client.id] = client;
    serverAt(programme.site).arrive(client);
  }
  advanceTo(Infinity);
  return reads.reads();
}
