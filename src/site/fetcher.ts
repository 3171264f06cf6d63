import type { Clock } from '../base/clock.js';
import { ObjectPool } from '../base/id-pool.js';
import type { Source } from '../directory/candidates.js';
import type { Sources } from '../directory/sources.js';
import type { Loss, Observer, Read } from '../model/observer.js';
import type { Network } from '../network/network.js';
import type { FeedLimit } from './feed-limit.js';
import { PendingRead, Stream, Transfer } from './flows.js';
import type { FlowOwner, Receiver, UnitFlow } from './flows.js';
import type { Losses } from './losses.js';
import { PendingReads } from './pending-reads.js';
import type { Pins } from './pins.js';
import type { Units } from '../model/units.js';

interface FetcherContext {
  readonly clock: Clock;
  readonly observer: Observer;
  readonly units: Units;
  readonly network: Network;
  readonly sources: Sources;
  readonly losses: Losses;
  readonly siteCount: number;
  readonly patienceSeconds: number;
  /** Whether any link or site goes down. If none does, objects always arrive, so their reads need not be tracked. */
  readonly hasOutages: boolean;
}

interface FetchingCache {
  readonly pins: Pins;
  readonly feeds: FeedLimit;
  has(unit: number): boolean;
  /** The transfer that is bringing the unit, if it is not yet complete. */
  transferOf(unit: number): Transfer | undefined;
  /** Called once every byte of the read is in the cache, to pin the unit for the viewer. */
  watch(unit: number, until: number): void;
}

/** Starts the flows that misses and placements need, and follows each read until its bytes arrive or are lost. */
export class Fetcher implements FlowOwner {
  readonly clock: Clock;
  readonly streams: ObjectPool<Stream> = new ObjectPool(() => new Stream(this));
  readonly transfers: ObjectPool<Transfer> = new ObjectPool(() => new Transfer(this));
  private readonly reads = new ObjectPool(() => new PendingRead(this));
  private readonly observer: Observer;
  private readonly pending: PendingReads;

  /** @param caches Indexed by site. The array is filled after this object is constructed. */
  constructor(
    private readonly run: FetcherContext,
    private readonly caches: readonly FetchingCache[],
  ) {
    this.clock = run.clock;
    this.observer = run.observer;
    this.pending = new PendingReads(run.siteCount);
  }

  stream(read: Read, source: Source): void {
    const bytes = read.to - read.from;
    if (bytes === 0) return;
    this.observer.fetched(read, source.site, bytes);
    this.run.losses.streamed(read);
    this.start(this.streams.take().reset(this.await(read, true), bytes), source);
  }

  /** Brings a missed unit to `receivers`, which lie along the route in order. The last may be the read's own site. */
  transfer(read: Read, source: Source, receivers: readonly Receiver[]): void {
    const transfer = this.transfers.take().reset(receivers, read.unit, this.run.units);
    transfer.firstByte = read.from;
    transfer.askedAt = read.askedAt;
    transfer.requester = read.site;
    if (receivers[0].site === read.site) this.observer.fetched(read, source.site, transfer.bytes);
    else this.observer.filled(Object.assign(transfer, { source: source.site }));
    this.startTransfer(transfer, source);
    if (receivers[receivers.length - 1].site === read.site) this.follow(read, transfer, true);
  }

  /**
   * Pushes a unit to several caches. `done` is called when the last byte arrives, which on unlimited links is before
   * this returns. A placement is never refused, so where bookings are guaranteed it books nothing and is best-effort.
   * In the background it never books.
   */
  multicast(
    unit: number,
    source: Source,
    receivers: readonly Receiver[],
    done?: () => void,
    isBackground = false,
  ): void {
    const { units, network } = this.run;
    const transfer = new Transfer(this).reset(receivers, unit, units);
    transfer.kind = 'multicast';
    transfer.isBackground = isBackground;
    transfer.isBooked = !network.guarantees && !isBackground;
    transfer.askedAt = this.clock.now;
    transfer.done = done;
    this.startTransfer(transfer, source);
  }

  /**
   * Whether a read may play from a transfer in progress. Where bitrates are guaranteed, the transfer must be certain to
   * stay ahead of the viewer. A background transfer can stop at any time, so it must have brought the whole read.
   */
  canFollow(read: Read, transfer: Transfer): boolean {
    const { network } = this.run;
    const mayWait = !transfer.isBackground && (!network.guarantees || read.bytesPerSecond === 0);
    if (mayWait || read.to === read.from) return true;
    const needed = transfer.isBooked ? read.from : transfer.lastAwaited(read);
    return needed + transfer.shiftFrom(read.from) <= network.sentBytes(transfer);
  }

  /**
   * Whether a cache can send a unit, starting at byte `from`. A unit that is still arriving can be relayed, but where
   * bitrates are guaranteed, only if its transfer is certain to stay ahead.
   */
  canSend(site: number, unit: number, from: number): boolean {
    const { network } = this.run;
    const feed = this.caches[site].transferOf(unit);
    if (!feed) return this.caches[site].has(unit);
    if (!feed.onNetwork || feed.isBackground) return false;
    if (!network.guarantees || feed.bytesPerSecond === 0) return true;
    return feed.isBooked && from + feed.shiftFrom(from) <= network.sentBytes(feed);
  }

  /** Tracks the lag of a viewer whose unit is still arriving. */
  follow(read: Read, transfer: Transfer, isMiss: boolean): void {
    const { network, hasOutages } = this.run;
    const waits = transfer.onNetwork && read.to > read.from && (read.bytesPerSecond > 0 || hasOutages);
    if (!waits) return this.caches[read.site].watch(read.unit, read.until);
    const pending = this.await(read, isMiss);
    const shift = transfer.shiftFrom(read.from);
    pending.awaitedTo = transfer.lastAwaited(read);
    network.follow(pending, transfer, read.from + shift, pending.awaitedTo + shift);
  }

  sent(flow: UnitFlow): void {
    this.freeSource(flow);
    this.observer.flowFinished(flow);
  }

  arrived(read: PendingRead): void {
    this.pending.delete(read);
    if (!read.flow.isStream) this.caches[read.site].watch(read.unit, read.until);
    this.run.losses.arrived(read);
    this.reads.give(read);
  }

  outOfPatience(read: PendingRead): void {
    this.leave(read.site, read.viewing, 'abandoned', read);
  }

  /**
   * Ends a viewing now. Its streams stop, but transfers that it was playing from continue.
   * @param cause The read whose lag reached the patience limit, if any.
   */
  leave(site: number, viewing: number, loss: Loss, cause?: PendingRead): void {
    const { network, losses, patienceSeconds } = this.run;
    for (const read of this.pending.at(site).filter((pending) => pending.viewing === viewing)) {
      const { flow } = read;
      const owedBytes = flow.isStream ? network.stop(flow) : network.unfollow(read);
      if (flow.isStream) this.interrupted(flow, owedBytes);
      if (read.isMiss) this.caches[site].feeds.release(read.until);
      this.pending.delete(read);
      const lag = read === cause ? patienceSeconds : 0;
      losses.lost(read, losses.firstUnplayed(read, read.awaitedTo - owedBytes), loss, lag);
    }
    losses.end(viewing, loss);
  }

  /** The viewings at a site that are waiting for video, including any that are past their scheduled end. */
  viewingsWaitingAt(site: number): number[] {
    return this.pending
      .at(site)
      .flatMap(({ viewing, bytesPerSecond }) => (bytesPerSecond > 0 ? [viewing] : []));
  }

  /** Gives up on a read that a failure has left without a source for its remaining bytes. */
  lose(read: PendingRead, owedBytes: number, loss: Loss): void {
    this.pending.delete(read);
    this.run.losses.lost(read, read.awaitedTo - owedBytes, loss, 0);
  }

  interrupted(flow: UnitFlow, owedBytes: number): void {
    this.freeSource(flow);
    this.observer.flowCut(flow, owedBytes);
  }

  resume(rest: UnitFlow, source: Source): void {
    rest.source = source.site;
    this.observer.resumed(rest);
    this.start(rest, source);
  }

  private startTransfer(transfer: Transfer, source: Source): void {
    const { receivers } = transfer;
    this.start(transfer, source);
    if (!transfer.onNetwork) return;
    for (let stop = 0; stop < receivers.length; stop++) receivers[stop].awaits(transfer);
  }

  private await(read: Read, isMiss: boolean): PendingRead {
    const pending = this.reads.take().reset(read, isMiss);
    this.pending.add(pending);
    return pending;
  }

  private freeSource(flow: UnitFlow): void {
    this.addLoad(flow, -flow.bytesPerSecond);
    if (flow.source !== this.run.sources.vso) this.caches[flow.source].pins.release(flow.unit);
  }

  /** Charges the egress of a flow's source, and of each cache that passes the flow on. */
  private addLoad(flow: UnitFlow, bytesPerSecond: number): void {
    const { sources } = this.run;
    if (flow.isBackground) return;
    sources.addLoad(flow.source, bytesPerSecond);
    if (flow.kind !== 'transfer') return;
    const { receivers } = flow as Transfer;
    for (let stop = 0; stop < receivers.length - 1; stop++)
      sources.addLoad(receivers[stop].site, bytesPerSecond);
  }

  /**
   * Starts a flow, and pins the sender's copy while the flow lasts. If that copy is still arriving, the flow relays it.
   * The flow may finish at once.
   */
  private start(flow: UnitFlow, { site, route }: Source): void {
    flow.source = site;
    flow.route = route;
    this.addLoad(flow, flow.bytesPerSecond);
    const { network, sources } = this.run;
    const sender = site === sources.vso ? undefined : this.caches[site];
    sender?.pins.hold(flow.unit);
    const feed = sender?.transferOf(flow.unit);
    this.observer.flowStarted?.(flow, feed);
    if (feed) network.relay(flow, route, feed, flow.startByte + feed.shiftFrom(flow.startByte));
    else network.start(flow, route);
  }
}
