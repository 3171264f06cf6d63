import type { IndexedHeap } from '../base/indexed-heap.js';
import { POSITION_TOLERANCE } from '../base/intervals.js';
import { Channels, type ChannelContext } from './channels.js';
import { earliestReachable, type Merging } from './merging.js';
import type { Client, ChannelStream } from './stream-and-client.js';
import {
  growthOf,
  maxLead,
  playableSeconds,
  positionOf,
  secondsLeft,
  secondsToChange,
  sync,
} from './reception.js';

export interface MergeContext extends ChannelContext {
  readonly merging: Merging;
  /** Clients by the time of their next event. */
  readonly due: IndexedHeap;
}

/**
 * The time at which the client's group merges into its target. The whole group merges at once, even if some members
 * catch up earlier, because each merge makes the target stream choose a new target itself.
 */
function mergesAt({ primary, secondary }: Client): number {
  return primary && secondary && primary.kind !== 'interactive' ? primary.endsAt : -Infinity;
}

/** Schedules stream merging at one VHO: decides which streams each client listens to. */
export class MergeScheduler {
  readonly channels: Channels;
  /** Streams that have gained members in this instant. */
  private readonly merged = new Set<ChannelStream>();

  constructor(private readonly run: MergeContext) {
    this.channels = new Channels(run);
  }

  sync(client: Client): void {
    const since = client.syncedAt;
    sync(client, this.run.clock.now);
    if (client.syncedAt > since) this.run.observer.advanced?.(client, since);
  }

  /** Schedules the client's next event at `time`. Simultaneous events run in the order of the log. */
  wake(client: Client, time: number): void {
    this.run.due.set(client.id, Math.max(time, this.run.clock.now), client.firstRequest);
  }

  /**
   * Sets the client's primary stream to `stream` and its secondary stream to `ahead`, and releases the previous ones.
   */
  listen(client: Client, stream: ChannelStream | undefined, ahead?: ChannelStream): void {
    const { primary, secondary } = client;
    if (stream) stream.listeners++;
    if (ahead) ahead.listeners++;
    if (stream !== primary) {
      primary?.members?.delete(client);
      stream?.members?.add(client);
    }
    client.primary = stream;
    client.secondary = ahead;
    if (primary) this.channels.release(primary);
    if (secondary) this.channels.release(secondary);
    client.cache.dropEmpty();
  }

  /** Makes the client a member of a multicast stream, and queues that stream to choose a new merge target. */
  merge(client: Client, stream: ChannelStream | undefined): void {
    this.listen(client, stream);
    if (stream) this.merged.add(stream);
  }

  /** The multicast stream nearest to the client's position, among those at positions `from` to `to`. */
  streamBetween({ siteTitle, position }: Client, from: number, to: number): ChannelStream | undefined {
    const { now } = this.run.clock;
    const distance = (stream: ChannelStream): number => Math.abs(now - stream.zero - position);
    let nearest: ChannelStream | undefined;
    for (const stream of siteTitle.streams) {
      const at = now - stream.zero;
      if (
        at < from - POSITION_TOLERANCE ||
        at > to + POSITION_TOLERANCE ||
        at >= siteTitle.lengthSeconds - POSITION_TOLERANCE
      )
        continue;
      if (!nearest || distance(stream) < distance(nearest)) nearest = stream;
    }
    return nearest;
  }

  /**
   * Split and merge: opens an interactive stream for the client alone, which lasts until the client catches up with a
   * multicast stream.
   */
  split(client: Client): void {
    const { now } = this.run.clock;
    const own = this.channels.open(client, 'interactive');
    this.listen(client, own, earliestReachable(client.siteTitle, own.zero, now, maxLead(client)));
  }

  /**
   * After a jump within the set-top cache, keeps the client's streams that are still useful, or else looks for another.
   */
  reselectStreams(client: Client): void {
    const { position, cache } = client;
    const helps = (stream: ChannelStream | undefined): stream is ChannelStream => {
      const lead = stream ? this.run.clock.now - stream.zero - position : NaN;
      return lead >= -POSITION_TOLERANCE && lead <= maxLead(client) + POSITION_TOLERANCE;
    };
    const [nearer, further] = [client.primary, client.secondary].filter(helps);
    if (nearer && nearer === client.primary) return this.listen(client, nearer, further);
    const reach = Math.min(cache.reach(position), position + maxLead(client));
    this.merge(client, this.streamBetween(client, position, reach) ?? nearer);
  }

  /**
   * Releases the client's streams that have no more new video to give, and purges the set-top cache to make room for
   * the others.
   */
  releaseAndPurge(client: Client): void {
    const { cache, siteTitle } = client;
    const { now } = this.run.clock;
    const isSpent = (stream: ChannelStream, until: number): boolean =>
      cache.reach(now - stream.zero) >= until - POSITION_TOLERANCE;
    if (client.secondary && isSpent(client.secondary, siteTitle.lengthSeconds))
      this.listen(client, client.primary);
    const { primary, secondary } = client;
    const isCaughtUp =
      secondary && mergesAt(client) <= now + POSITION_TOLERANCE && isSpent(primary!, now - secondary.zero);
    if (isCaughtUp || (primary && isSpent(primary, siteTitle.lengthSeconds))) this.merge(client, secondary);
    const stops = client.state === 'paused' && (!this.run.options.c2l || cache.capacity === 0);
    while (cache.isFull && growthOf(client) > 0) {
      if (stops) this.listen(client, undefined);
      else if (cache.capacity === 0) return;
      else
        cache.purge(client.position, [
          positionOf(client, client.primary),
          positionOf(client, client.secondary),
        ]);
    }
  }

  /** Schedules the next event of a client that is playing or paused. */
  schedule(client: Client): void {
    const { now } = this.run.clock;
    const merge = mergesAt(client);
    const change = Math.min(
      now + secondsToChange(client),
      merge > now + POSITION_TOLERANCE ? merge : Infinity,
    );
    if (client.state === 'paused') return this.wake(client, Math.min(change, client.until));
    const playing = Math.min(secondsLeft(client), playableSeconds(client));
    this.wake(client, Math.min(change, now + playing));
  }

  /** Sets a multicast stream's merge target, and makes all its members listen to that target too. */
  setTarget(stream: ChannelStream, target: ChannelStream | undefined): void {
    const { now } = this.run.clock;
    stream.target = target;
    stream.endsAt = target ? now + stream.zero - target.zero : stream.zero + stream.siteTitle.lengthSeconds;
    for (const client of stream.members!) {
      if (client.secondary === target) continue;
      this.sync(client);
      this.listen(client, stream, target);
      this.wake(client, now);
    }
  }

  /** Chooses new targets for the streams that gained members. Call this after the last merge of an instant. */
  retarget(): void {
    if (this.merged.size === 0) return;
    const { clock, merging } = this.run;
    for (const stream of this.merged) {
      if (stream.listeners === 0) continue;
      const position = clock.now - stream.zero;
      if (!merging.targetAfterMerge(stream, clock.now, Infinity) && !stream.target) continue;
      let maxGap = Infinity;
      for (const client of stream.members!) {
        if (client.state !== 'playing') continue;
        const lead = position - (client.position + clock.now - client.syncedAt);
        maxGap = Math.min(maxGap, maxLead(client) - lead);
      }
      this.setTarget(stream, merging.targetAfterMerge(stream, clock.now, maxGap));
    }
    this.merged.clear();
  }
}
