import type { LinkMeter } from '../network/meter.js';

/** The request that a read or a flow serves. Its figures go to the day on which it was made. */
export interface Viewer {
  readonly request: number;
  readonly site: number;
  readonly askedAt: number;
  /** How many reads the one in hand counts as. */
  readonly weight: number;
}

/** A viewer as one stage sees them. */
export interface StageViewer extends Viewer {
  /** Their place among the reads that the stage was given. */
  readonly viewing: number;
}

/** A viewer's read of part of one unit. The object is reused, so copy what must last. */
export interface Read extends StageViewer {
  readonly unit: number;
  /** The unit's number within its title. */
  readonly chunk: number;
  /** Bytes from the start of the unit. */
  readonly from: number;
  readonly to: number;
  /** Bytes per second of playback; 0 for an object. */
  readonly bytesPerSecond: number;
  /** When the viewer leaves the unit. */
  readonly until: number;
}

/** A delayed hit finds its unit still arriving. A first miss is of a unit that the site was never asked for. */
export type Outcome = 'hit' | 'delayed-hit' | 'miss' | 'first-miss' | 'failed' | 'refused';

/** Why video was never sent: nobody could send it, no route had room for it, or its viewer ran out of patience. */
export type Loss = 'failed' | 'refused' | 'abandoned';

/** What a viewer suffers. One who defects has given up waiting for a multicast channel. */
export type Harm = Loss | 'stalled' | 'defected';

/** A lag that only rounding puts over the buffer is no underflow. */
export function isUnderflow(lagSeconds: number, bufferSeconds: number): boolean {
  return lagSeconds > bufferSeconds + 1e-6;
}

/**
 * Where the RAM tier gets a viewer's blocks. The last three get none: the viewer has no feed, was never let in, or is
 * at a site that is down.
 */
export type Supply = 'memory' | 'feed' | 'starved' | 'blocked' | 'down';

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
  /** Video that was counted as played from memory never came, as its feed was lost. */
  playLost(viewer: Viewer, stretch: Stretch): void;
  /** Blocks were thrown out to make room. */
  ramDropped(site: number, time: number, blocks: number): void;
  /** What was in use just before `time`. */
  ramLoad(site: number, time: number, feeds: number, feedBps: number, usedBytes: number): void;

  read(read: Read, outcome: Outcome): void;
  /** A miss has started a flow. */
  fetched(read: Read, source: number, bytes: number): void;
  /** A unit sets out for a site although nobody there has missed it. */
  placed(site: number, unit: number, source: number): void;
  /** The last byte of a read has arrived, and its greatest lag of `seconds` was more than the buffer hides. */
  lagged(viewer: Viewer, seconds: number): void;
  admitted(site: number, unit: number): void;
  evicted(site: number, unit: number, guaranteedHits: number | undefined): void;
  /** A site has asked the directory for a unit's holders, or told it of a change, over so many overlay hops. */
  directoryUsed(site: number, unit: number, purpose: DirectoryUse, hops: number): void;
  flowFinished(flow: FlowFacts): void;
  /** A failure or its viewer has ended a flow short. Bytes that find another way are a flow `resumed`. */
  flowCut(flow: FlowFacts, owedBytes: number): void;
  resumed(flow: FlowFacts): void;
  /** The last bytes of a read will never be sent, which makes so many more reads unserved. */
  lost(viewer: Viewer, bytes: number, reads: number): void;
  /** A viewing has ended early, with bytes that it never read. They count as so many unserved reads. */
  skipped(viewer: Viewer, bytes: number, reads: number): void;
  /** The viewer of a request has come to harm, with a lag of `lagSeconds`. It can be told more than once. */
  harmed(viewer: Viewer, harm: Harm, lagSeconds: number): void;
  /** What the links have carried since `since`, all of it within one minute. */
  metered(since: number, meter: LinkMeter): void;
}

/** Tells `extra` too of each event that it has a method for. */
export function teeObserver<O extends object>(main: O, extra: Partial<NoInfer<O>>): O {
  type Handlers = Record<PropertyKey, ((...details: unknown[]) => void) | undefined>;
  return new Proxy(main, {
    get:
      (_, event) =>
      (...details: unknown[]): void => {
        for (const observer of [main, extra]) (observer as unknown as Handlers)[event]?.(...details);
      },
  });
}
