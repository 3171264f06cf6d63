// The state of the delivery stage: the streams that a VHO sends, and the clients that listen to them.
import type { Span } from '../model/dependents.js';
import type { SetTopCache } from './set-top-cache.js';

/** Full and patch streams are multicast. An interactive stream is one viewer's own. */
export type StreamKind = 'full' | 'patch' | 'interactive';

/** One title at one VHO. */
export class SiteTitle {
  /** The multicast streams under way. */
  readonly streams: ChannelStream[] = [];

  constructor(
    readonly site: number,
    readonly title: number,
    readonly lengthSeconds: number,
  ) {}
}

/** A stream from a VHO to homes. It occupies a channel for as long as it has a listener. */
export class ChannelStream {
  /** The clients whose primary stream this is. Undefined for an interactive stream. */
  readonly members?: Set<Client>;
  /** The number of members, plus the clients that record this stream as their merge target. */
  listeners = 0;
  /** The merge target that the members record, and the time at which they catch up and this stream can end. */
  target?: ChannelStream = undefined;
  endsAt: number;
  /** Under patching, for a full stream: the total seconds and the count of this stream and its patches. */
  cycleSeconds = 0;
  cycleStreams = 0;
  /** The stream's row in the read log. */
  read = 0;

  /** @param zero The time at which the stream would have been at position 0. */
  constructor(
    readonly siteTitle: SiteTitle,
    readonly kind: StreamKind,
    readonly zero: number,
    readonly from: number,
    readonly request: number,
  ) {
    this.members = kind === 'interactive' ? undefined : new Set();
    this.endsAt = zero + siteTitle.lengthSeconds;
  }
}

type ClientState = 'waiting' | 'playing' | 'paused' | 'blocked';

/** A viewer and their set-top box. */
export class Client {
  state: ClientState = 'waiting';
  /** The current request, and its seconds that are still to be played. */
  request: number;
  toPlay = 0;
  /** The playback position. Both it and the cache are as of time `syncedAt`. */
  position = 0;
  syncedAt = 0;
  /** A client receives at most two streams: the primary, and a secondary that is further ahead. */
  primary?: ChannelStream = undefined;
  secondary?: ChannelStream = undefined;
  /** True while no purge can affect playback, so that purges are applied without events. */
  purgesLazily = false;
  /** While paused: the time of resuming, and the seconds then jumped. While queued: the time of giving up. */
  until = 0;
  jump = 0;
  queuedAt = 0;
  timesBlocked = 0;
  /**
   * The spans received, identified by the stream's row in the read log, and the spans played, identified by request.
   */
  readonly received: Span[] = [];
  readonly played: Span[] = [];
  /** Time integrals over playing and pausing, for the mean number of cached segments and the mean gap between them. */
  seconds = 0;
  segmentSeconds = 0;
  gapSeconds = 0;
  gapLengthSeconds = 0;

  /** @param id A dense id among the current clients, reused after this client leaves. */
  constructor(
    readonly id: number,
    readonly siteTitle: SiteTitle,
    readonly firstRequest: number,
    readonly cache: SetTopCache,
  ) {
    this.request = firstRequest;
  }
}
