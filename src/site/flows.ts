// The flows of the model, and what each does when its last byte arrives.
import type { Clock } from '../base/clock.js';
import type { FlowFacts, Read } from '../model/observer.js';
import { Flow, Reader } from '../network/flow.js';
import type { Route } from '../network/route.js';
import type { PendingRead } from './pending-reads.js';

/** A cache that has reserved space for a unit. */
export interface Receiver {
  readonly site: number;
  awaits(transfer: Transfer): void;
  arrived(unit: number): void;
}

export interface FlowOwner {
  readonly clock: Clock;
  /** The source has sent all of `flow`. */
  sent(flow: UnitFlow): void;
  /** The last byte of a read has arrived, and `lag` was its viewer's greatest. */
  arrived(read: PendingRead, lag: number): void;
  outOfPatience(read: PendingRead): void;
}

export abstract class UnitFlow extends Flow implements FlowFacts {
  abstract readonly kind: FlowFacts['kind'];
  abstract readonly destinations: readonly number[];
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
}

/** The watched bytes of one read, at no more than the bitrate. */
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

  finished(): void {
    this.owner.sent(this);
    this.owner.arrived(this.read, this.lagOwing(0));
  }

  override outOfPatience(): void {
    this.owner.outOfPatience(this.read);
  }

  /** What is left of the stream when it is cut. */
  rest(owedBytes: number): Stream {
    const rest = new Stream(this.owner, this.read, owedBytes);
    rest.source = this.source;
    rest.priorLag = this.lagOwing(owedBytes);
    return rest;
  }

  /** The viewer's lag now, with so many bytes to come. A stream never gains on its viewer, so it is their greatest. */
  private lagOwing(owedBytes: number): number {
    if (this.bytesPerSecond === 0) return 0;
    return (
      this.priorLag + this.owner.clock.now - this.startedAt - (this.bytes - owedBytes) / this.bytesPerSecond
    );
  }
}

/** A whole unit on its way into one cache, or by multicast into several. */
export class Transfer extends UnitFlow {
  kind: 'transfer' | 'multicast' = 'transfer';
  /** It starts with the byte that its first viewer wants, and wraps round. */
  firstByte = 0;
  /** A failure has cut it, and the remaining routes have no room for it. */
  awaitsRoom = false;
  done?: () => void = undefined;

  constructor(
    owner: FlowOwner,
    readonly receivers: readonly Receiver[],
    unit: number,
    bytes: number,
    bytesPerSecond: number,
  ) {
    super(owner, unit, bytes, bytesPerSecond, false);
  }

  get destinations(): number[] {
    return this.receivers.map((receiver) => receiver.site);
  }

  finished(): void {
    this.owner.sent(this);
    for (const receiver of this.receivers) receiver.arrived(this.unit);
    this.done?.();
  }

  /** The byte after the last that a read waits for. Once the transfer has wrapped round, later bytes are all in. */
  lastAwaited({ from, to }: Read): number {
    return from < this.firstByte ? Math.min(to, this.firstByte) : to;
  }

  /** What is left of the transfer when it is cut, for some of its receivers. */
  rest(owedBytes: number, receivers: readonly Receiver[]): Transfer {
    const { kind, firstByte, askedAt, source, isBooked } = this;
    const rest = new Transfer(this.owner, receivers, this.unit, owedBytes, this.bytesPerSecond);
    return Object.assign(rest, { kind, firstByte, askedAt, source, isBooked });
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
