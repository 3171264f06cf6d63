import type { Clock } from '../base/clock.js';
import { POSITION_TOLERANCE } from '../base/intervals.js';
import type { DeliveryObserver } from './observer.js';
import type { MergingOptions } from './options.js';
import { ChannelStream, type Client, type StreamKind } from './stream-and-client.js';
import type { ReadLog } from '../model/read-log.js';

export interface ChannelContext {
  readonly clock: Clock;
  /** Epoch seconds at which the clock reads 0. */
  readonly origin: number;
  readonly options: MergingOptions;
  readonly observer: DeliveryObserver;
  readonly reads: ReadLog;
}

/** The channels of one VHO. Each stream to the homes occupies one channel, and is one read of the VHO's caches. */
export class Channels {
  private readonly limit: number;
  private readonly reserved: number;
  private multicast = 0;
  private interactive = 0;

  constructor(private readonly run: ChannelContext) {
    const { channels, reserved } = run.options;
    this.limit = channels ?? Infinity;
    this.reserved = channels === undefined ? 0 : Math.floor(reserved * channels + POSITION_TOLERANCE);
  }

  get canMulticast(): boolean {
    return this.multicast < this.limit - this.reserved && this.multicast + this.interactive < this.limit;
  }

  /**
   * Whether an interactive stream can open. It may use a channel beyond the reserved ones only if no new viewer is
   * waiting.
   */
  canInteract(anyoneWaits: boolean): boolean {
    return (
      this.multicast + this.interactive < this.limit && (this.interactive < this.reserved || !anyoneWaits)
    );
  }

  /** Opens a stream at the client's position. The caller must then add a listener. */
  open({ siteTitle, position, request }: Client, kind: StreamKind): ChannelStream {
    const { clock, origin, reads, observer } = this.run;
    const stream = new ChannelStream(siteTitle, kind, clock.now - position, position, request);
    stream.read = reads.open(request, siteTitle.site, siteTitle.title, origin + clock.now, position);
    if (kind === 'interactive') {
      this.interactive++;
    } else {
      this.multicast++;
      siteTitle.streams.push(stream);
    }
    observer.streamOpened(stream, clock.now, this.multicast + this.interactive);
    return stream;
  }

  /** Removes one listener, and closes the stream if that was the last. */
  release(stream: ChannelStream): void {
    if (--stream.listeners > 0) return;
    const { clock, reads, observer } = this.run;
    const { siteTitle, kind, zero, from } = stream;
    const sent = Math.min(clock.now - zero, siteTitle.lengthSeconds) - from;
    const seconds = sent > POSITION_TOLERANCE ? sent : 0;
    reads.close(stream.read, seconds);
    if (kind === 'interactive') {
      this.interactive--;
    } else {
      this.multicast--;
      siteTitle.streams.splice(siteTitle.streams.indexOf(stream), 1);
    }
    observer.streamClosed(stream, seconds);
  }
}
