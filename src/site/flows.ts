// The flows of the model, and what each does when its last byte arrives.
import type { Clock } from '../base/clock.js';
import type { FlowFacts, Observer, Viewer } from '../metrics/observer.js';
import { Flow, Reader } from '../network/flow.js';
import type { Route } from '../network/route.js';

/** A cache that has reserved space for a unit. */
export interface Receiver {
  readonly site: number;
  awaits(transfer: Transfer): void;
  arrived(unit: number): void;
}

/** A site that could send, and the way from there. */
export interface Source {
  readonly site: number;
  readonly route: Route;
}

export interface FlowOwner {
  readonly clock: Clock;
  readonly observer: Observer;
  /** The source has sent all of `flow`. */
  sent(flow: UnitFlow): void;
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
    pace: number,
    isStream: boolean,
  ) {
    super(bytes, pace, isStream);
  }
}

/** The watched bytes of one read, at no more than the bitrate. */
export class Stream extends UnitFlow implements Viewer {
  readonly request: number;
  readonly site: number;
  readonly weight: number;
  /** Lag from before the stream was rerouted. */
  private priorLag = 0;

  constructor(owner: FlowOwner, viewer: Viewer, unit: number, bytes: number, pace: number) {
    super(owner, unit, bytes, pace, true);
    this.request = viewer.request;
    this.site = viewer.site;
    this.askedAt = viewer.askedAt;
    this.weight = viewer.weight;
  }

  get kind(): 'stream' {
    return 'stream';
  }

  get destinations(): number[] {
    return [this.site];
  }

  finished(): void {
    this.owner.sent(this);
    // A stream never gains on its viewer, so its last lag is its greatest.
    if (this.pace > 0) this.owner.observer.lagged(this, this.lagAfter(this.bytes));
  }

  /** What is left of the stream when it is cut. */
  rest(owedBytes: number): Stream {
    const rest = new Stream(this.owner, this, this.unit, owedBytes, this.pace);
    rest.source = this.source;
    rest.priorLag = this.lagAfter(this.bytes - owedBytes);
    return rest;
  }

  private lagAfter(bytes: number): number {
    return this.priorLag + this.owner.clock.now - this.startedAt - bytes / this.pace;
  }
}

/** A whole unit on its way into one cache, or by multicast into several. */
export class Transfer extends UnitFlow {
  kind: 'transfer' | 'multicast' = 'transfer';
  /** It starts with the byte that its first viewer wants, and wraps round. */
  firstByte = 0;
  done?: () => void = undefined;

  constructor(
    owner: FlowOwner,
    readonly receivers: readonly Receiver[],
    unit: number,
    bytes: number,
    pace: number,
  ) {
    super(owner, unit, bytes, pace, false);
  }

  get destinations(): number[] {
    return this.receivers.map((receiver) => receiver.site);
  }

  finished(): void {
    this.owner.sent(this);
    for (const receiver of this.receivers) receiver.arrived(this.unit);
    this.done?.();
  }

  /** What is left of the transfer when it is cut, for some of its receivers. */
  rest(owedBytes: number, receivers: readonly Receiver[]): Transfer {
    const { kind, firstByte, askedAt, source } = this;
    const rest = new Transfer(this.owner, receivers, this.unit, owedBytes, this.pace);
    return Object.assign(rest, { kind, firstByte, askedAt, source });
  }
}

/** A viewer who plays a unit while it arrives. */
export class TransferReader extends Reader implements Viewer {
  readonly request: number;
  readonly site: number;
  readonly askedAt: number;
  readonly weight: number;

  constructor(
    private readonly observer: Observer,
    viewer: Viewer,
  ) {
    super();
    this.request = viewer.request;
    this.site = viewer.site;
    this.askedAt = viewer.askedAt;
    this.weight = viewer.weight;
  }

  finished(): void {
    this.observer.lagged(this, this.lag);
  }
}
