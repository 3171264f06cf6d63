import type { Client, ChannelStream } from './stream-and-client.js';

/** A refill is no wish of the viewer's: playback has reached the end of what the cache held. */
export type Interaction = 'resume' | 'forward' | 'back' | 'refill';
export type Service = 'cache' | 'merge' | 'stream' | 'blocked';

/** What happens between a VHO and its homes. An observer changes nothing. */
export interface DeliveryObserver {
  /** A new viewer leaves the waiting queue, after 0 seconds if a channel was free. */
  waited(client: Client, seconds: number, gaveUp: boolean): void;
  interacted(client: Client, interaction: Interaction, service: Service): void;
  unblocked(client: Client, seconds: number, gaveUp: boolean): void;
  left(client: Client): void;
  streamOpened(stream: ChannelStream, time: number, channelsInUse: number): void;
  streamClosed(stream: ChannelStream, seconds: number): void;
  /** For an audit. The client's position and cache are new; its state and streams are as they were at `since`. */
  advanced?(client: Client, since: number): void;
}
