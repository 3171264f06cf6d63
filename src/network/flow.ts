import type { FlowClass } from './flow-class.js';

/** A flow or a reader: something that waits in a flow class for the service counter to reach a mark. */
export abstract class Member {
  /** Undefined while it is not on the network. */
  flowClass?: FlowClass = undefined;
  /** Its places among the class's marks and, if it has a viewer, in the class's patience watch. */
  markSlot = 0;
  watchSlot = -1;
  /** The class's service counter at its first byte. */
  first = 0;
  startedAt = 0;
  /** The lag with which its viewer started. */
  priorLag = 0;
  /** Bytes per second at which the receiver consumes, or 0 when it does not. */
  abstract readonly bytesPerSecond: number;

  /** The last byte has arrived. */
  abstract finished(): void;

  /** Its viewer's lag has reached the network's patience. It stays on the network until it is removed. */
  outOfPatience(): void {}
}

/** Bytes on their way. A subclass says what they are and what happens when they arrive. */
export abstract class Flow extends Member {
  /** Whether it books its pace on its links. Where bookings are guaranteed, a flow without one is best-effort. */
  isBooked = true;

  /** @param isStream A stream goes no faster than its pace; a transfer takes all that it can get. */
  constructor(
    readonly bytes: number,
    readonly bytesPerSecond: number,
    readonly isStream: boolean,
  ) {
    super();
  }

  /** Started and not yet finished. */
  get onNetwork(): boolean {
    return this.flowClass !== undefined;
  }
}

/** Someone who consumes part of a transfer at its pace, from the moment the network is told of them. */
export abstract class Reader extends Member {
  flow!: Flow;
  bytesPerSecond = 0;
  /** The service mark of the last byte wanted. */
  last = 0;
  /** Still waiting for the first byte. */
  waiting = false;
  /** The greatest lag so far, in seconds. It stays 0 on a flow without a pace. */
  lag = 0;
}
