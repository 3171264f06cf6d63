import type { LinkMeter } from '../network/meter.js';
import type { Route } from '../network/route.js';

/** The request that a read or a flow serves. Results are counted on the day on which the request was made. */
export interface Viewer {
  readonly request: number;
  readonly site: number;
  readonly askedAt: number;
  /** How many reads the current read counts as: its number of blocks behind a RAM tier, and otherwise 1. */
  readonly weight: number;
}

/** A viewer, with the index by which one stage of the pipeline knows the viewing. */
export interface StageViewer extends Viewer {
  /** The index of the viewing in the stage's input reads. */
  readonly viewing: number;
}

/** A viewer's read of part of one unit. The object is reused, so copy any field that is needed later. */
export interface Read extends StageViewer {
  readonly unit: number;
  /** The unit's number within its title. */
  readonly chunk: number;
  /** Bytes from the start of the unit. */
  readonly from: number;
  readonly to: number;
  /** The playback rate in bytes per second; 0 for an object (a title with no bitrate). */
  readonly bytesPerSecond: number;
  /** When the viewer leaves the unit. */
  readonly until: number;
}

/**
 * The result of a read. A delayed hit finds its unit still arriving. A first miss is a compulsory miss: the site was
 * never asked for the unit before.
 */
export type Outcome = 'hit' | 'delayed-hit' | 'miss' | 'first-miss' | 'failed' | 'refused';

/**
 * Why video was never sent: no source could send it (failed), no route had room (refused), or the viewer gave up
 * (abandoned).
 */
export type Loss = 'failed' | 'refused' | 'abandoned';

/** A way in which a viewing goes wrong. "Defected" means that the viewer gave up waiting for a multicast channel. */
export type Harm = Loss | 'stalled' | 'defected';

/** Whether a lag empties the viewer's start-up buffer, with a tolerance for rounding. */
export function isUnderflow(lagSeconds: number, bufferSeconds: number): boolean {
  return lagSeconds > bufferSeconds + 1e-6;
}

/**
 * Where the RAM tier gets a viewer's blocks: from memory, or from a feed (a read of the SSD tier). The other three get
 * none: no feed is free (starved), the viewer was refused (blocked), or the site is down.
 */
export type BlockSource = 'memory' | 'feed' | 'starved' | 'blocked' | 'down';

/** A part of a viewing that was played without a break. */
export interface PlayedInterval {
  readonly title: number;
  readonly startedAt: number;
  /** Seconds into the title. */
  readonly offset: number;
  readonly seconds: number;
}

/** The kinds of directory message. An entry is relisted when a failure or a repair moves it to another pointer VHO. */
export type DirectoryUse = 'look-up' | 'list' | 'unlist' | 'relist' | 'report';

/** What an observer is told about a flow. From the instant after the flow ends, the object may stand for another. */
export interface FlowFacts {
  readonly kind: 'stream' | 'transfer' | 'multicast';
  readonly unit: number;
  readonly source: number;
  /** Unless the flow is a multicast, its bytes pass these sites in order. */
  readonly destinations: readonly number[];
  /** The VHO whose miss caused the flow. A multicast has none. */
  readonly requester?: number;
  /** When the request or placement that caused the flow was made. */
  readonly askedAt: number;
  readonly startedAt: number;
  readonly bytes: number;
}

/** A flow that has been given its route. */
export interface RoutedFlow extends FlowFacts {
  readonly route: Route;
  /** The playback rate of its title; 0 for an object. */
  readonly bytesPerSecond: number;
  /** Valid until the flow finishes or is cut. */
  readonly sentBytes: number;
}

/** Receives every event of a run as it happens. An observer must not change the simulation. */
export interface Observer {
  // The RAM tier runs in an earlier pass with its own clock, so its events carry their times.
  started(viewer: Viewer, startupSeconds: number): void;
  /** Called when the interval ends. An interval played from a feed is reported again, as a read of the SSD tier. */
  played(viewer: Viewer, interval: PlayedInterval, blockSource: BlockSource): void;
  /** Video that was counted as played from memory never arrived, because the feed that was to bring it was lost. */
  playLost(viewer: Viewer, interval: PlayedInterval): void;
  /** Blocks were evicted from RAM to make room. */
  ramDropped(site: number, time: number, blocks: number): void;
  /** The feeds and the RAM in use just before `time`. */
  ramLoad(site: number, time: number, feeds: number, feedBps: number, usedBytes: number): void;

  read(read: Read, outcome: Outcome): void;
  /** Another site's miss was looked up in the cache of `site`. `isHit` if that cache serves the miss. */
  upstreamRead(site: number, read: Read, isHit: boolean): void;
  /** A miss has started a flow to its own site alone. */
  fetched(read: Read, source: number, bytes: number): void;
  /** A miss has started a transfer into upstream caches, and perhaps into its own site's too. */
  filled(flow: FlowFacts): void;
  /** The VSO or a parent starts to push a unit to a site, without a miss there. */
  placed(site: number, unit: number, source: number): void;
  /** The placement just reported is a unit of a next episode, fetched ahead. Its source may be any holder. */
  prefetched(site: number, unit: number): void;
  /** The last byte of a read has arrived, and the read's maximum lag, `seconds`, exceeded the start-up buffer. */
  lagged(viewer: Viewer, seconds: number): void;
  admitted(site: number, unit: number): void;
  evicted(site: number, unit: number, guaranteedHits: number | undefined): void;
  /** A site has looked up or updated a unit's directory entry, which took `hops` overlay hops. */
  directoryUsed(site: number, unit: number, purpose: DirectoryUse, hops: number): void;
  flowFinished(flow: RoutedFlow): void;
  /** A flow was ended early by a failure or by its viewer. If the remaining bytes are rerouted, `resumed` follows. */
  flowCut(flow: RoutedFlow, owedBytes: number): void;
  resumed(flow: FlowFacts): void;
  /** The last `bytes` of a read will never be sent, and `reads` more reads count as unserved. */
  lost(viewer: Viewer, bytes: number, reads: number): void;
  /** A viewing has ended early, leaving `bytes` unread. These count as `reads` unserved reads. */
  skipped(viewer: Viewer, bytes: number, reads: number): void;
  /** The viewer of a request was harmed, with a lag of `lagSeconds`. This can be called more than once per request. */
  harmed(viewer: Viewer, harm: Harm, lagSeconds: number): void;
  /** What the links have carried since `since`. The period never crosses a minute boundary. */
  metered(since: number, meter: LinkMeter): void;

  // These events trace traffic and harm to links. They are optional, so a run that nobody traces pays nothing.
  /** A flow is about to start. If it is a relay, `feed` is the transfer that it forwards. */
  flowStarted?(flow: RoutedFlow, feed: FlowFacts | undefined): void;
  /** Admission control has found no room on a link direction. Another route may still be found. */
  linkFull?(direction: number): void;
  /** A read made at `madeAt` is late or lost. The `harmed` events that follow at once are its consequences. */
  impaired?(read: Read, madeAt: number, flow: FlowFacts | undefined): void;
}

/** Returns an observer that forwards each event to `main` and to `extra`, whichever have a method for the event. */
export function teeObserver<O extends object>(main: O, extra: Partial<NoInfer<O>>): O {
  type Handler = (...details: unknown[]) => void;
  const handlerOf = (observer: object, event: string): Handler | undefined => {
    const method = (observer as Record<string, unknown>)[event];
    return typeof method === 'function' ? (method.bind(observer) as Handler) : undefined;
  };
  const events = [main, extra]
    .flatMap((observer) => [observer, Object.getPrototypeOf(observer) as object])
    .filter((holder) => holder !== Object.prototype)
    .flatMap((holder) => Object.getOwnPropertyNames(holder));
  const handlers = events.map((event) => {
    const [first, second] = [handlerOf(main, event), handlerOf(extra, event)];
    const both: Handler = (...details) => {
      first!(...details);
      second!(...details);
    };
    return [event, first && second ? both : (first ?? second)];
  });
  return Object.fromEntries(handlers) as O;
}
