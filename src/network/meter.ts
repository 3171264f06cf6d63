/** What each one-way link has carried since the meter was last reset. */
export class LinkMeter {
  /** Whole bytes, which over a run add up to exactly the sizes of the flows. */
  readonly bytes: Float64Array;
  /** Background flows are left out, since they slow no other flow. */
  readonly flowSeconds: Float64Array;
  /** The flows that were on the link at any time in the period. */
  readonly streams: Float64Array;
  readonly transfers: Float64Array;
  /** The flows that started in the period. */
  readonly newStreams: Float64Array;
  readonly newTransfers: Float64Array;
  private readonly all: Float64Array;

  constructor(links: number) {
    this.all = new Float64Array(6 * links);
    const part = (index: number): Float64Array => this.all.subarray(index * links, (index + 1) * links);
    this.bytes = part(0);
    this.flowSeconds = part(1);
    this.streams = part(2);
    this.transfers = part(3);
    this.newStreams = part(4);
    this.newTransfers = part(5);
  }

  /** Whether any link has carried a byte or seen a flow begin. */
  get wasUsed(): boolean {
    for (let link = 0; link < this.bytes.length; link++) {
      if (this.bytes[link] !== 0 || this.newStreams[link] > 0 || this.newTransfers[link] > 0) return true;
    }
    return false;
  }

  reset(): void {
    this.all.fill(0);
  }
}
