import type { LinkMeter } from '../network/meter.js';

/** The request that a read or a flow serves. Its figures go to the day on which it was made. */
export interface Viewer {
  readonly request: number;
  readonly site: number;
  readonly askedAt: number;
  /** How many reads the one in hand counts as. */
  readonly weight: number;
}

/** A viewer's read of part of one unit. The object is reused, so copy what must last. */
export interface Read extends Viewer {
  readonly unit: number;
  /** The unit's number within its title. */
  readonly chunk: number;
  /** Bytes from the start of the unit. */
  readonly from: number;
  readonly to: number;
  /** Bytes per second of playback; 0 for an object. */
  readonly pace: number;
  /** When the viewer leaves the unit. */
  readonly until: number;
}

/** A delayed hit finds its unit still arriving. A first miss is of a unit that the site was never asked for. */
export type Outcome = 'hit' | 'delayed-hit' | 'miss' | 'first-miss' | 'failed';

/** Where the RAM tier gets a viewer's blocks. A starved viewer has no feed; a blocked one was never let in. */
export type Supply = 'memory' | 'feed' | 'starved' | 'blocked';

/** Part of a viewing. */
export interface Stretch {
  readonly title: number;
  readonly startedAt: number;
  /** Seconds into the title. */
  readonly offset: number;
  readonly seconds: number;
}

/** An entry is relisted when a failure or a repair gives it another keeper. */
export type DirectoryUse = 'look-up' | 'list' | 'unlist' | 'relist' | 'report';

export interface FlowFacts {
  readonly kind: 'stream' | 'transfer' | 'multicast';
  readonly unit: number;
  readonly source: number;
  readonly destinations: readonly number[];
  /** When the request or placement behind it was made. */
  readonly askedAt: number;
  readonly startedAt: number;
  readonly bytes: number;
}

/** Everything that happens in a run, told as it happens. An observer changes nothing. */
export interface Observer {
  requested(site: number, time: number): void;

  // The RAM tier runs ahead of the run's clock, so its events carry their times.
  started(viewer: Viewer, startupSeconds: number): void;
  /** Told when the stretch ends. One that is fed comes again as a read of the SSD tier. */
  played(viewer: Viewer, stretch: Stretch, supply: Supply): void;
  /** Blocks were thrown out to make room. */
  ramDropped(site: number, time: number, blocks: number): void;
  /** What was in use just before `time`. */
  ramLoad(site: number, time: number, feeds: number, feedBps: number, usedBytes: number): void;

  read(read: Read, outcome: Outcome): void;
  /** A miss has started a flow. */
  fetched(read: Read, source: number, bytes: number): void;
  /** A unit sets out for a site although nobody there has missed it. */
  placed(site: number, unit: number, source: number): void;
  /** The last byte of a read has arrived, and `seconds` was its greatest lag. */
  lagged(viewer: Viewer, seconds: number): void;
  admitted(site: number, unit: number): void;
  evicted(site: number, unit: number, guaranteedHits: number | undefined): void;
  /** A site has asked the directory for a unit's holders, or told it of a change, over so many overlay hops. */
  directoryUsed(site: number, unit: number, purpose: DirectoryUse, hops: number): void;
  flowFinished(flow: FlowFacts): void;
  /** A failure has ended a flow short. If the bytes that it owes find another way, they are a flow `resumed`. */
  flowCut(flow: FlowFacts, owedBytes: number): void;
  resumed(flow: FlowFacts): void;
  /** The last bytes of a read will never arrive. */
  lost(viewer: Viewer, bytes: number): void;
  /** What the links have carried since `since`, all of it within one minute. */
  metered(since: number, meter: LinkMeter): void;
}

/** Tells `extra` too of each event that it has a method for. */
export function alongside<O extends object>(main: O, extra: Partial<NoInfer<O>>): O {
  type Handlers = Record<PropertyKey, ((...details: unknown[]) => void) | undefined>;
  return new Proxy(main, {
    get:
      (_, event) =>
      (...details: unknown[]): void => {
        for (const observer of [main, extra]) (observer as unknown as Handlers)[event]?.(...details);
      },
  });
}
