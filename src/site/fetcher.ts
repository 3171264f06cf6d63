import type { Clock } from '../base/clock.js';
import type { Sources } from '../directory/sources.js';
import type { Observer, Read } from '../metrics/observer.js';
import type { Network } from '../network/network.js';
import { Stream, Transfer, TransferReader } from './flows.js';
import type { FlowOwner, Receiver, Source, UnitFlow } from './flows.js';
import type { Pins } from './pins.js';
import type { Units } from './units.js';

interface FetcherContext {
  readonly clock: Clock;
  readonly observer: Observer;
  readonly units: Units;
  readonly network: Network;
  readonly sources: Sources;
}

/** Starts the flows that misses and placements need, and keeps the sender's copy pinned while they last. */
export class Fetcher implements FlowOwner {
  readonly clock: Clock;
  readonly observer: Observer;

  /** @param caches By site, filled in once they exist. */
  constructor(
    private readonly run: FetcherContext,
    private readonly caches: readonly { readonly pins: Pins }[],
  ) {
    this.clock = run.clock;
    this.observer = run.observer;
  }

  stream(read: Read, source: Source): void {
    const bytes = read.to - read.from;
    if (bytes === 0) return;
    this.observer.fetched(read, source.site, bytes);
    this.start(new Stream(this, read, read.unit, bytes, read.pace), source);
  }

  transfer(read: Read, source: Source, receiver: Receiver): void {
    const transfer = new Transfer(
      this,
      [receiver],
      read.unit,
      this.run.units.sizeBytes[read.unit],
      read.pace,
    );
    transfer.firstByte = read.from;
    transfer.askedAt = read.askedAt;
    this.observer.fetched(read, source.site, transfer.bytes);
    if (!this.start(transfer, source)) return;
    receiver.awaits(transfer);
    this.follow(read, transfer);
  }

  /** `done` is called when the last byte arrives, which on unlimited links is before this returns. */
  multicast(unit: number, source: Source, receivers: readonly Receiver[], done?: () => void): void {
    const { units } = this.run;
    const transfer = new Transfer(
      this,
      receivers,
      unit,
      units.sizeBytes[unit],
      units.pace[units.title[unit]],
    );
    transfer.kind = 'multicast';
    transfer.askedAt = this.clock.now;
    transfer.done = done;
    if (this.start(transfer, source)) for (const receiver of receivers) receiver.awaits(transfer);
  }

  /** Finds the lag of a viewer whose unit is still arriving. */
  follow(read: Read, transfer: Transfer): void {
    if (read.pace === 0 || read.to === read.from) return;
    const { firstByte, bytes } = transfer;
    const size = this.run.units.sizeBytes[read.unit];
    // Bytes before the transfer's first come last. By then the viewer's later bytes are in, and cannot add lag.
    const wrapped = read.from < firstByte;
    // A rerouted transfer holds only the last `bytes` of that order.
    const shift = (wrapped ? size : 0) - firstByte - (size - bytes);
    const to = wrapped ? Math.min(read.to, firstByte) : read.to;
    const reader = new TransferReader(this.observer, read);
    this.run.network.follow(reader, transfer, transfer.route, read.from + shift, to + shift);
  }

  sent(flow: UnitFlow): void {
    this.freeSource(flow);
    this.observer.flowFinished(flow);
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

  private freeSource(flow: UnitFlow): void {
    this.run.sources.addLoad(flow.source, -flow.pace);
    if (flow.source !== this.run.sources.vso) this.caches[flow.source].pins.release(flow.unit);
  }

  /** False when the flow has finished already. */
  private start(flow: UnitFlow, { site, route }: Source): boolean {
    flow.source = site;
    flow.route = route;
    this.run.sources.addLoad(site, flow.pace);
    if (site !== this.run.sources.vso) this.caches[site].pins.hold(flow.unit);
    this.run.network.start(flow, route);
    return flow.onNetwork;
  }
}
