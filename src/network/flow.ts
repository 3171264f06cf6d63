/** Bytes on their way. A subclass says what they are and what happens when they arrive. */
export abstract class Flow {
  /** The class's service counter when the first byte left. */
  base = 0;
  startedAt = 0;
  /** Started and not yet finished. */
  onNetwork = false;

  /**
   * @param pace Bytes per second at which the receiver consumes, or 0 when it does not.
   * @param isStream A stream goes no faster than its pace; a transfer takes all that it can get.
   */
  constructor(
    readonly bytes: number,
    readonly pace: number,
    readonly isStream: boolean,
  ) {}

  abstract finished(): void;
}

/** Someone who consumes part of a transfer at its pace, from the moment the network is told of them. */
export abstract class Reader {
  flow!: Flow;
  /** Service marks of the first and the last byte wanted. */
  first = 0;
  last = 0;
  startedAt = 0;
  /** Still waiting for the first byte. */
  waiting = false;
  /** The greatest lag so far, in seconds. It stays 0 on a flow without a pace. */
  lag = 0;

  /** The last byte has arrived, and `lag` is final. */
  abstract finished(): void;
}
