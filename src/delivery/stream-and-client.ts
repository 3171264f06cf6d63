// The things that the delivery stage moves about: streams from a VHO, and the viewers who listen to them.
import type { Span } from '../model/dependents.js';
import type { SetTopCache } from './set-top-cache.js';

/** Full and patch streams are multicast. An interactive stream is one viewer's own. */
export type StreamKind = 'full' | 'patch' | 'interactive';

/** One title at one VHO. */
export class Programme {
  /** The multicast streams under way. */
  readonly streams: ChannelStream[] = [];

  constructor(
    readonly site: number,
    readonly title: number,
    readonly lengthSeconds: number,
  ) {}
}

/** It takes a channel for as long as anybody listens. */
export class ChannelStream {
  /** Those whose nearer stream it is. An interactive stream needs no list. */
  readonly members?: Set<Client>;
  /** Its members, and those who record it to catch up with it. */
  listeners = 0;
  /** The stream ahead that its members record, and when they will have caught up and it can end. */
  target?: ChannelStream = undefined;
  endsAt: number;
  /** Under patching, for a full stream: the seconds that it and its patches take, and how many streams those are. */
  cycleSeconds = 0;
  cycleStreams = 0;
  /** Its row among the reads of the VHO's caches. */
  read = 0;

  /** @param zero When it would have been at position 0. */
  constructor(
    readonly programme: Programme,
    readonly kind: StreamKind,
    readonly zero: number,
    readonly from: number,
    readonly request: number,
  ) {
    this.members = kind === 'interactive' ? undefined : new Set();
    this.endsAt = zero + programme.lengthSeconds;
  }
}

type ClientState = 'waiting' | 'playing' | 'paused' | 'blocked';

/** A viewer and their set-top box. */
export class Client {
  state: ClientState = 'waiting';
  /** The request in hand, and the seconds of it that are yet to be played. */
  request: number;
  toPlay = 0;
  /** As of `syncedAt`, like the cache. */
  position = 0;
  syncedAt = 0;
  /** At most two streams: the nearer, and one ahead of it. */
  primary?: ChannelStream = undefined;
  secondary?: ChannelStream = undefined;
  /** No purge can harm playback, so none has an event. */
  cruising = false;
  /** While paused: when they resume, and how far they then jump. While queued: when they give up. */
  until = 0;
  jump = 0;
  queuedAt = 0;
  timesBlocked = 0;
  /** What they have received, by the stream's row among the reads, and what they have played, by request. */
  readonly received: Span[] = [];
  readonly played: Span[] = [];
  /** Integrals over the time that they play or pause. */
  seconds = 0;
  segmentSeconds = 0;
  gapSeconds = 0;
  gapLengthSeconds = 0;

  /** @param id Dense among the present viewers, and used again. */
  constructor(
    readonly id: number,
    readonly programme: Programme,
    readonly firstRequest: number,
    readonly cache: SetTopCache,
  ) {
    this.request = firstRequest;
  }
}
