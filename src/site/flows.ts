// The flows of the model, and what each does when its last byte arrives. A run has millions of them, and few at a
// time, so the objects are reused: `reset` gives one its next flow or read.
import type { Clock } from '../base/clock.js';
import type { ObjectPool } from '../base/id-pool.js';
import type { FlowFacts, Read, RoutedFlow } from '../model/observer.js';
import type { Units } from '../model/units.js';
import { sentBy } from '../network/flow-class.js';
import { Flow, Reader } from '../network/flow.js';
import type { Route } from '../network/route.js';

const NO_ROUTE: Route = { id: -1, links: [] };

/** A cache that has reserved space for a unit. */
export interface Receiver {
  readonly site: number;
  awaits(transfer: Transfer): void;
  arrived(unit: number): void;
}

/** Receives the completion events of flows and readers. */
export interface FlowOwner {
  readonly clock: Clock;
  readonly streams: ObjectPool<Stream>;
  readonly transfers: ObjectPool<Transfer>;
  /** The source has sent all of `flow`. */
  sent(flow: UnitFlow): void;
  /** The last byte of a read has arrived, and its `lag` is final. */
  arrived(read: PendingRead): void;
  outOfPatience(read: PendingRead): void;
}

/** A flow that carries all or part of one unit. */
export abstract class UnitFlow extends Flow implements RoutedFlow {
  abstract readonly kind: FlowFacts['kind'];
  abstract readonly destinations: readonly number[];
  /** The byte of the unit that the flow sends first. */
  abstract readonly startByte: number;
  unit = 0;
  askedAt = NaN;
  source = 0;
  route = NO_ROUTE;

  constructor(
    protected readonly owner: FlowOwner,
    isStream: boolean,
  ) {
    super(0, 0, isStream);
  }

  get sentBytes(): number {
    return sentBy(this);
  }
}

/** A flow of only the watched bytes of one read, capped at the bitrate and not stored in the cache. */
export class Stream extends UnitFlow {
  read!: PendingRead;

  constructor(owner: FlowOwner) {
    super(owner, true);
  }

  /** Makes this the stream of the last `bytes` of a read. */
  reset(read: PendingRead, bytes: number): this {
    this.read = read;
    this.unit = read.unit;
    this.bytes = bytes;
    this.bytesPerSecond = read.bytesPerSecond;
    this.askedAt = read.askedAt;
    this.priorLag = 0;
    read.flow = this;
    return this;
  }

  get kind(): 'stream' {
    return 'stream';
  }

  get destinations(): number[] {
    return [this.read.site];
  }

  get requester(): number {
    return this.read.site;
  }

  get startByte(): number {
    return this.read.to - this.bytes;
  }

  finished(): void {
    this.owner.sent(this);
    this.read.lag = this.lagOwing(0);
    this.owner.arrived(this.read);
    this.owner.streams.give(this);
  }

  override outOfPatience(): void {
    this.owner.outOfPatience(this.read);
  }

  /** A new stream for the bytes that were unsent when this one was cut. */
  rest(owedBytes: number): Stream {
    const rest = new Stream(this.owner).reset(this.read, owedBytes);
    rest.source = this.source;
    rest.priorLag = this.lagOwing(owedBytes);
    return rest;
  }

  /**
   * The viewer's current lag, with `owedBytes` still to come. A stream never runs faster than playback, so this is also
   * the maximum lag.
   */
  private lagOwing(owedBytes: number): number {
    if (this.bytesPerSecond === 0) return 0;
    return (
      this.priorLag + this.owner.clock.now - this.startedAt - (this.bytes - owedBytes) / this.bytesPerSecond
    );
  }
}

/** A whole unit on its way into one cache, into several along its route, or by multicast into several. */
export class Transfer extends UnitFlow {
  kind: 'transfer' | 'multicast' = 'transfer';
  /** The transfer starts at the byte that its first viewer wants, and wraps round to the start of the unit. */
  firstByte = 0;
  receivers: readonly Receiver[] = [];
  requester?: number = undefined;
  /** Whether a failure has cut the transfer and the remaining routes have no room for it. */
  awaitsRoom = false;
  done?: () => void = undefined;
  private unitBytes = 0;

  constructor(owner: FlowOwner) {
    super(owner, false);
  }

  /** Makes this a transfer of a whole unit, from its first byte. */
  reset(receivers: readonly Receiver[], unit: number, units: Units): this {
    this.receivers = receivers;
    this.unit = unit;
    this.bytes = this.unitBytes = units.sizeBytes[unit];
    this.bytesPerSecond = units.bytesPerSecond[units.titleOf(unit)];
    this.firstByte = 0;
    return this;
  }

  get startByte(): number {
    return (this.firstByte + this.unitBytes - this.bytes) % this.unitBytes;
  }

  /**
   * The offset that converts a byte of the unit, at or after `from`, to its position in the transfer's sending order.
   * The transfer wraps round, so bytes before `firstByte` come last, and a rerouted transfer holds only the end of that
   * order.
   */
  shiftFrom(from: number): number {
    const { unitBytes, firstByte, bytes } = this;
    return (from < firstByte ? unitBytes : 0) - firstByte - (unitBytes - bytes);
  }

  get destinations(): number[] {
    const { receivers } = this;
    return receivers.length === 1 ? [receivers[0].site] : receivers.map((receiver) => receiver.site);
  }

  finished(): void {
    const { owner, receivers } = this;
    owner.sent(this);
    for (let stop = 0; stop < receivers.length; stop++) receivers[stop].arrived(this.unit);
    this.done?.();
    // Only misses take from the pool. They come after all the network's events of an instant, so by then no reader
    // still refers to this transfer.
    if (this.kind === 'transfer') owner.transfers.give(this);
  }

  /**
   * The end of the byte range that a read must wait for. By the time the transfer wraps round, all bytes from
   * `firstByte` on have arrived.
   */
  lastAwaited({ from, to }: Read): number {
    return from < this.firstByte ? Math.min(to, this.firstByte) : to;
  }

  /** A new transfer, to `receivers`, of the bytes that were unsent when this one was cut. */
  rest(owedBytes: number, receivers: readonly Receiver[]): Transfer {
    const { kind, unit, unitBytes, bytesPerSecond, firstByte, askedAt, source, requester } = this;
    const { isBooked, isBackground } = this;
    const facts = { kind, unit, unitBytes, bytesPerSecond, firstByte, askedAt, source, requester };
    return Object.assign(new Transfer(this.owner), facts, {
      isBooked,
      isBackground,
      receivers,
      bytes: owedBytes,
    });
  }
}

/**
 * A read whose bytes are still on their way. If they come in a transfer, the read follows it on the network. If they
 * come in a stream, that stream alone is on the network.
 */
export class PendingRead extends Reader implements Read {
  /** The flow that brings the bytes. */
  declare flow: UnitFlow;
  viewing = 0;
  request = 0;
  site = 0;
  askedAt = NaN;
  weight = 0;
  unit = 0;
  chunk = 0;
  from = 0;
  to = 0;
  until = NaN;
  madeAt = NaN;
  isMiss = false;
  /** The end of the byte range being waited for. */
  awaitedTo = 0;
  /** The read's index in its site's list. */
  slot = 0;

  constructor(private readonly owner: FlowOwner) {
    super();
  }

  /** Makes this a copy of a read that is made now. */
  reset(read: Read, isMiss: boolean): this {
    this.viewing = read.viewing;
    this.request = read.request;
    this.site = read.site;
    this.askedAt = read.askedAt;
    this.weight = read.weight;
    this.unit = read.unit;
    this.chunk = read.chunk;
    this.from = read.from;
    this.to = this.awaitedTo = read.to;
    this.bytesPerSecond = read.bytesPerSecond;
    this.until = read.until;
    this.madeAt = this.owner.clock.now;
    this.isMiss = isMiss;
    this.lag = 0;
    return this;
  }

  finished(): void {
    this.owner.arrived(this);
  }

  override outOfPatience(): void {
    this.owner.outOfPatience(this);
  }
}
