import { Demand, type SharedLink } from './demand.js';
import type { Due, DueQueue } from './due-queue.js';
import type { Flow, Member, Reader } from './flow.js';
import { LagPeaks } from './lag-peaks.js';
import { FinishTags } from './finish-tags.js';
import type { LinkMeter } from './meter.js';
import { LAG_TOLERANCE, PatienceWatch } from './patience-watch.js';
import type { Route } from './route.js';

/** The state that all the flow classes of a network share. */
export interface NetworkState {
  readonly clock: { readonly now: number };
  readonly links: readonly SharedLink[];
  /** The classes that have flows, by the time of their next event. */
  readonly due: DueQueue<FlowClass>;
  readonly patienceSeconds: number;
  /** Called whenever the rate of a class of streams changes. */
  streamRateChanged?: (flowClass: FlowClass) => void;
}

/** What the flows of a class have in common, besides their route. */
export interface ClassKind {
  readonly isStream: boolean;
  /** The rate that each flow is guaranteed. */
  readonly floor: number;
  /** The highest rate that each flow can take in addition to `floor`. */
  readonly cap: number;
  readonly isBackground?: boolean;
}

/**
 * The flows of one route that have the same rate. As in fair queueing, the class keeps a virtual time: the bytes sent
 * so far per flow. Each flow has a finish tag, the virtual time at which its last byte arrives, so a change of rate
 * updates the class and none of its flows.
 */
export class FlowClass extends Demand implements Due {
  /** A dense id, valid while the class has flows. */
  id = 0;
  dueAt = Infinity;
  place = -1;
  virtualTime = 0;
  readonly isStream: boolean;
  readonly isBackground: boolean;
  readonly finishTags = new FinishTags();
  readonly patience: PatienceWatch;
  /** Whether the next event is a finish tag being reached, as opposed to a check of viewers' patience. */
  isTagNext = true;
  protected readonly floor: number;
  private readonly peaks = new LagPeaks();
  private settledAt = 0;
  /** The range of playback rates among the flows since the class was last idle. */
  private minBytesPerSecond = Infinity;
  private maxBytesPerSecond = 0;
  private waitingReaders = 0;

  /** Totals not yet added to the link meter: bytes of started flows, bytes carried, flow-seconds, and flow counts. */
  owedBytes = 0;
  private carriedBytes = 0;
  private flowSeconds = 0;
  private oldFlows = 0;
  private newFlows = 0;

  /** @param key Distinguishes this class from the others on the same route. */
  constructor(
    protected readonly state: NetworkState,
    readonly route: Route,
    readonly key: number,
    { isStream, floor, cap, isBackground = false }: ClassKind,
  ) {
    const limited = route.links
      .map((link) => state.links[link])
      .filter(({ capacity }) => capacity < Infinity);
    super(limited, cap);
    this.isStream = isStream;
    this.isBackground = isBackground;
    this.floor = floor;
    this.patience = new PatienceWatch(state.patienceSeconds);
  }

  /** True when nothing limits the rate, so that a flow takes no time. */
  get instant(): boolean {
    return this.cap === Infinity && this.links.length === 0;
  }

  /** The rate of each flow, with the guaranteed part. */
  get totalRate(): number {
    return this.floor + this.rate;
  }

  /** The virtual time that `settle` would give. */
  get currentVirtualTime(): number {
    return this.virtualTime + (this.state.clock.now - this.settledAt) * this.totalRate;
  }

  /**
   * Advances the virtual time and the totals to the present. Call this before the rate or the number of flows changes.
   */
  settle(): void {
    const { now } = this.state.clock;
    const elapsed = now - this.settledAt;
    const rate = this.floor + this.rate;
    this.settledAt = now;
    if (elapsed === 0 || this.flows === 0) return;
    this.virtualTime += elapsed * rate;
    this.carriedBytes += elapsed * rate * this.flows;
    this.flowSeconds += elapsed * this.flows;
    if (rate < this.maxBytesPerSecond && !this.isStream)
      this.peaks.add(this.virtualTime, now, this.minBytesPerSecond);
  }

  changeRate(rate: number): void {
    this.settle();
    this.rate = rate;
    this.schedule();
    if (this.isStream) this.state.streamRateChanged?.(this);
  }

  /** Schedules the class's next event. If a last byte arrives just as its viewer's patience ends, the arrival wins. */
  schedule(): void {
    const { clock, due } = this.state;
    const rate = this.floor + this.rate;
    const ahead = this.finishTags.next - this.virtualTime;
    let time = this.settledAt + (ahead > 0 ? ahead / rate : 0);
    this.isTagNext = true;
    if (rate < this.maxBytesPerSecond || this.waitingReaders > 0 || this.patience.hasViewersAtRisk) {
      const virtualTime = this.virtualTime + (clock.now - this.settledAt) * rate;
      const watchTime = this.patience.nextTime(clock.now, virtualTime, rate);
      this.isTagNext = time <= watchTime + LAG_TOLERANCE;
      if (!this.isTagNext) time = watchTime;
    }
    this.dueAt = time;
    due.update(this);
  }

  /** Adds a flow that has already sent `sentBytes`. Call `settle` before, and tell the solver afterwards. */
  addFlow(flow: Flow, sentBytes: number): void {
    flow.flowClass = this;
    flow.first = this.virtualTime - sentBytes;
    this.finishTags.push(flow, flow.first + flow.bytes);
    if (flow.bytesPerSecond === 0) return;
    if (flow.bytesPerSecond < this.minBytesPerSecond) this.minBytesPerSecond = flow.bytesPerSecond;
    if (flow.bytesPerSecond > this.maxBytesPerSecond) this.maxBytesPerSecond = flow.bytesPerSecond;
    if (flow.isStream) this.patience.add(flow, this.settledAt, this.virtualTime);
  }

  /** Adds a reader of one of the class's transfers. Call `settle` first. */
  addReader(reader: Reader): void {
    reader.flowClass = this;
    reader.waiting = reader.first > this.virtualTime;
    if (reader.waiting) this.waitingReaders++;
    this.finishTags.push(reader, reader.waiting ? reader.first : reader.last);
    if (reader.bytesPerSecond > 0) this.patience.add(reader, this.settledAt, this.virtualTime);
  }

  /** Handles the arrival of a waiting reader's first byte. */
  startReader(reader: Reader): void {
    this.noteLag(reader);
    reader.waiting = false;
    this.waitingReaders--;
    this.finishTags.delete(reader);
    this.finishTags.push(reader, reader.last);
  }

  removeReader(reader: Reader): void {
    this.noteLag(reader);
    if (reader.waiting) this.waitingReaders--;
    this.remove(reader);
  }

  remove(member: Member): void {
    member.flowClass = undefined;
    this.finishTags.delete(member);
    this.patience.delete(member);
  }

  /** The whole bytes that a flow has yet to send. Call `settle` first. */
  owedBy(flow: Flow): number {
    return Math.max(0, Math.floor(flow.first + flow.bytes - this.virtualTime));
  }

  addPending(bytes: number): void {
    this.owedBytes += bytes;
    this.newFlows++;
  }

  /**
   * Adds the bytes carried to the link meter. Once the class is idle, the metered total equals its flows' sizes
   * exactly.
   */
  report(meter: LinkMeter): void {
    const idle = this.flows === 0;
    const bytes = idle
      ? this.owedBytes
      : Math.max(0, Math.min(this.owedBytes, Math.round(this.carriedBytes)));
    const present = this.isStream ? meter.streams : meter.transfers;
    const begun = this.isStream ? meter.newStreams : meter.newTransfers;
    for (let hop = 0; hop < this.route.links.length; hop++) {
      const link = this.route.links[hop];
      meter.bytes[link] += bytes;
      if (!this.isBackground) meter.flowSeconds[link] += this.flowSeconds;
      present[link] += this.oldFlows + this.newFlows;
      begun[link] += this.newFlows;
    }
    this.owedBytes -= bytes;
    this.carriedBytes = idle ? 0 : this.carriedBytes - bytes;
    this.oldFlows = this.flows;
    this.flowSeconds = this.newFlows = 0;
    if (!idle) return;
    // Restart the virtual time, since small values keep more precision.
    this.virtualTime = 0;
    this.minBytesPerSecond = Infinity;
    this.maxBytesPerSecond = 0;
    this.peaks.clear();
  }

  /** Updates a reader's maximum lag to the present. */
  private noteLag(reader: Reader): void {
    const { first, bytesPerSecond, startedAt } = reader;
    if (bytesPerSecond === 0 || (!reader.waiting && this.peaks.isEmpty)) return;
    const lag = reader.waiting
      ? this.state.clock.now - startedAt
      : this.peaks.highestSince(first, bytesPerSecond, this.minBytesPerSecond === this.maxBytesPerSecond) +
        first / bytesPerSecond -
        startedAt;
    if (lag > reader.lag) reader.lag = lag;
  }
}

/** The class of a member that is on the network. */
export function classOf(member: Member): FlowClass {
  return member.flowClass as FlowClass;
}

/** The bytes sent so far by a flow that is on the network. Asking changes nothing. */
export function sentBy(flow: Flow): number {
  return classOf(flow).currentVirtualTime - flow.first;
}
