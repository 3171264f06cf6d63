/** A flow or a reader: anything that waits in a flow class for the virtual time to reach its finish tag. */
export abstract class Member {
  /** The member's `FlowClass`, which `classOf` gives with its type. Undefined while the member is not on the network. */
  flowClass?: object = undefined;
  /** The member's slots in the class's finish tags and, if it has a viewer, in the class's patience watch. */
  tagSlot = 0;
  watchSlot = -1;
  /** The class's virtual time at the member's first byte. */
  first = NaN;
  startedAt = NaN;
  /** The lag, in seconds, that the viewer already had when this member started. */
  priorLag = 0;
  /** The playback rate in bytes per second, or 0 for data that is not played. */
  abstract bytesPerSecond: number;

  /** Called when the last byte has arrived. */
  abstract finished(): void;

  /** Called when the viewer's lag reaches the patience limit. The member stays on the network until it is removed. */
  outOfPatience(): void {}
}

/** Bytes in transit over a route. A subclass says what they are and what happens when they arrive. */
export abstract class Flow extends Member {
  /**
   * Whether the flow books its bitrate on its links. Where bookings are guaranteed, an unbooked flow is best-effort.
   */
  isBooked = true;
  /** Whether the flow takes only the capacity that all other flows leave. It must be an unbooked transfer. */
  isBackground = false;

  /** @param isStream A stream is capped at its bitrate, whereas a transfer takes all the bandwidth that it can get. */
  constructor(
    public bytes: number,
    public bytesPerSecond: number,
    readonly isStream: boolean,
  ) {
    super();
  }

  /** Started and not yet finished. */
  get onNetwork(): boolean {
    return this.flowClass !== undefined;
  }
}

/** A viewer who plays part of a transfer while it arrives. A reader adds no load, and exists to measure lag. */
export abstract class Reader extends Member {
  flow!: Flow;
  bytesPerSecond = 0;
  /** The class's virtual time at the last byte that the reader wants. */
  last = NaN;
  /** Still waiting for the first byte. */
  waiting = false;
  /** The maximum lag so far, in seconds. It stays 0 on a flow that has no bitrate. */
  lag = 0;
}
