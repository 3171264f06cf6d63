// The flows of the model, and what each does when its last byte arrives.
import type { Clock } from '../base/clock.js';
import type { FlowFacts, Read, RoutedFlow } from '../model/observer.js';
import { sentBy } from '../network/flow-class.js';
import { Flow, Reader } from '../network/flow.js';
import type { Route } from '../network/route.js';

/** A cache that has reserved space for a unit. */
export interface Receiver {
  readonly site: number;
  awaits(transfer: Transfer): void;
  arrived(unit: number): void;
}

/** Receives the completion events of flows and readers. */
export interface FlowOwner {
  readonly clock: Clock;
  /** The source has sent all of `flow`. */
  sent(flow: UnitFlow): void;
  /** The last byte of a read has arrived. `lag` is the viewer's maximum lag during the read. */
  arrived(read: PendingRead, lag: number): void;
  outOfPatience(read: PendingRead): void;
}

/** A flow that carries all or part of one unit. */
export abstract class UnitFlow extends Flow implements RoutedFlow {
  abstract readonly kind: FlowFacts['kind'];
  abstract readonly destinations: readonly number[];
  /** The byte of the unit that the flow sends first. */
  abstract readonly startByte: number;
  askedAt = 0;
  source = 0;
  route!: Route;

  constructor(
    protected readonly owner: FlowOwner,
    readonly unit: number,
    bytes: number,
    bytesPerSecond: number,
    isStream: boolean,
  ) {
    super(bytes, bytesPerSecond, isStream);
  }

  get sentBytes(): number {
    return sentBy(this);
  }
}

/** A flow of only the watched bytes of one read, capped at the bitrate and not stored in the cache. */
export class Stream extends UnitFlow {
  constructor(
    owner: FlowOwner,
    readonly read: PendingRead,
    bytes: number,
  ) {
    super(owner, read.unit, bytes, read.bytesPerSecond, true);
    this.askedAt = read.askedAt;
    read.carrier = this;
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
    this.owner.arrived(this.read, this.lagOwing(0));
  }

  override outOfPatience(): void {
    this.owner.outOfPatience(this.read);
  }

  /** A new stream for the bytes that were unsent when this one was cut. */
  rest(owedBytes: number): Stream {
    const rest = new Stream(this.owner, this.read, owedBytes);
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
  requester?: number = undefined;
  /** Whether a failure has cut the transfer and the remaining routes have no room for it. */
  awaitsRoom = false;
  done?: () => void = undefined;

  constructor(
    owner: FlowOwner,
    readonly receivers: readonly Receiver[],
    unit: number,
    private readonly unitBytes: number,
    bytesPerSecond: number,
    bytes = unitBytes,
  ) {
    super(owner, unit, bytes, bytesPerSecond, false);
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
    return this.receivers.map((receiver) => receiver.site);
  }

  finished(): void {
    this.owner.sent(this);
    for (const receiver of this.receivers) receiver.arrived(this.unit);
    this.done?.();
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
    const { kind, firstByte, askedAt, source, isBooked, isBackground, requester } = this;
    const rest = new Transfer(
      this.owner,
      receivers,
      this.unit,
      this.unitBytes,
      this.bytesPerSecond,
      owedBytes,
    );
    return Object.assign(rest, { kind, firstByte, askedAt, source, isBooked, isBackground, requester });
  }
}

/** A viewer who plays a unit while it arrives. */
export class TransferReader extends Reader {
  constructor(
    private readonly owner: FlowOwner,
    readonly read: PendingRead,
  ) {
    super();
    read.carrier = this;
  }

  finished(): void {
    this.owner.arrived(this.read, this.lag);
  }

  override outOfPatience(): void {
    this.owner.outOfPatience(this.read);
  }
}

/** A read whose bytes are still on their way. */
export class PendingRead implements Read {
  readonly viewing: number;
  readonly request: number;
  readonly site: number;
  readonly askedAt: number;
  readonly weight: number;
  readonly unit: number;
  readonly chunk: number;
  readonly from: number;
  readonly to: number;
  readonly bytesPerSecond: number;
  readonly until: number;
  /** The stream or reader that brings the bytes, and the end of the byte range being waited for. */
  carrier!: Stream | TransferReader;
  awaitedTo: number;
  /** The read's index in its site's list. */
  slot = 0;

  constructor(
    read: Read,
    readonly madeAt: number,
    readonly isMiss: boolean,
  ) {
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
  }

  /** The flow that brings the bytes. */
  get flow(): UnitFlow {
    return this.carrier instanceof Stream ? this.carrier : (this.carrier.flow as UnitFlow);
  }
}
