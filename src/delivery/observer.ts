import type { Client, ChannelStream } from './stream-and-client.js';

/**
 * Why a client needs a new position. A refill is not a viewer's action: playback has reached the end of the cached
 * video.
 */
export type Interaction = 'resume' | 'forward' | 'back' | 'refill';
/** How an interaction was served: from the set-top cache, by joining a stream, by a new stream, or not yet. */
export type InteractionOutcome = 'cache' | 'merge' | 'stream' | 'blocked';

/** Receives the events between a VHO and its homes. An observer must not change the simulation. */
export interface DeliveryObserver {
  /** A new viewer leaves the waiting queue, after 0 seconds if a channel was free. */
  waited(client: Client, seconds: number, gaveUp: boolean): void;
  interacted(client: Client, interaction: Interaction, outcome: InteractionOutcome): void;
  unblocked(client: Client, seconds: number, gaveUp: boolean): void;
  left(client: Client): void;
  streamOpened(stream: ChannelStream, time: number, channelsInUse: number): void;
  streamClosed(stream: ChannelStream, seconds: number): void;
  /**
   * For checking invariants. The client's position and cache have advanced, while its state and streams are still those
   * of time `since`.
   */
  advanced?(client: Client, since: number): void;
}
